import type { Action, EntityModel, Grant, Member, Relation } from './model.js';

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

/** Whether an ADD or a SET may give this member a value. In a SET, the key and the version only name the row. */
export function mayGive(entity: EntityModel, member: Member, operator: 'ADD' | 'SET', roles: Roles): boolean {
  if (!mayWriteMember(member, roles)) return false;
  if (member.kind === 'field') return operator === 'ADD' || !(member.immutable || entity.key.includes(member));
  switch (member.link.kind) {
    case 'outgoing':
      return true;
    case 'incoming':
      return operator === 'ADD' && may(member.target, 'ADD', roles) && mayWriteInverse(member, roles);
    case 'table':
      // From the other side it changes the owner's rows, so it must not be a way round the owner's rule.
      return (
        member.link.owning === true ||
        (grantsFor(member.target, 'SET', roles).some((grant) => !grant.where) && mayWriteInverse(member, roles))
      );
  }
}

function mayWriteInverse({ target, inverse }: Relation, roles: Roles): boolean {
  const back = target.members.get(inverse ?? '');
  return back === undefined || mayWriteMember(back, roles);
}

export function isWriteOnly(member: Member): boolean {
  return member.readers?.length === 0;
}

function admits(allowed: Roles | undefined, roles: Roles): boolean {
  return allowed === undefined || allowed.some((role) => roles.includes(role));
}
