export { ROLE_ADMIN, ROLE_POWER_USER, ROLE_USER } from '../auth/caller.js';
export {
  Access,
  AsNumber,
  ExistingTable,
  FieldAccess,
  FilledByDatabase,
  ReadOnly,
  Validate,
  WriteOnly,
} from './decorators.js';
export type { EntityAccess, MemberAccess, ReadRule, WriteRule } from './declarations.js';
