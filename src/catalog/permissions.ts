import type { Action, EntityModel, Grant, Member } from './model.js';

export type Roles = readonly string[];

/** Whether anybody may read it. Only such an entity is a service and has a name in queries. */
export function isExposed(entity: EntityModel): boolean {
  return entity.grants.read.length > 0;
}

/** The grants that these roles hold. The caller gets their union. */
export function grantsFor(entity: EntityModel, action: Action, roles: Roles): Grant[] {
  return entity.grants[action].filter((grant) => roles.includes(grant.role));
}

/** Whether the action is allowed on at least some rows. */
export function may(entity: EntityModel, action: Action, roles: Roles): boolean {
  return entity.grants[action].some((grant) => roles.includes(grant.role));
}

export function mayReadMember(member: Member, roles: Roles): boolean {
  return admits(member.readers, roles) && (member.kind === 'field' || may(member.target, 'read', roles));
}

/** A member that the caller cannot read cannot be written either, unless nobody reads it, as with a password. */
export function mayWriteMember(member: Member, roles: Roles): boolean {
  return admits(member.writers, roles) && (isWriteOnly(member) || mayReadMember(member, roles));
}

export function isWriteOnly(member: Member): boolean {
  return member.readers?.length === 0;
}

function admits(allowed: Roles | undefined, roles: Roles): boolean {
  return allowed === undefined || allowed.some((role) => roles.includes(role));
}
