export { message, Problem } from '../platform/errors/problem.js';
export { ExactNumber } from '../platform/exact-json.js';
export type { CallContext } from './call-context.js';
export { Method, Service, type MethodOptions, type PublicMethodOptions } from './methods/decorators.js';
export { WriteHooks, type HookOptions, type Hooks, type PendingWrite } from './mutate/hooks.js';
export type { Operation } from './mutate/write.js';
export { User } from './users/user.entity.js';
