export { StartupError } from './platform/errors/startup-error.js';
export type { App } from './wiring/assemble-app.js';
export { createApp, type AppOptions } from './wiring/create-app.js';

// For the entities, methods, functions and controllers that are given to `createApp` as its `domain`.
export type { Caller } from './auth/caller.js';
export { CurrentCaller } from './auth/current-caller.js';
export * from './catalog/index.js';
export { Allow, Public } from './platform/http/access.js';
export * from './query/index.js';
export * from './services/index.js';
