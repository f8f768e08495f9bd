import type { Caller } from '../callers.js';
import { membersOf, type Entity, type Member, type Model, type Operator } from '../model.js';
import { roleLists } from './member-rules.js';

export function grantsOf({ access }: Entity, action: 'read' | Operator, caller: Caller) {
  const grants = action === 'read' ? access?.read : access?.write.filter(({ may }) => may?.includes(action) ?? true);
  return (grants ?? []).filter(({ role }) => caller.roles.includes(role));
}

/** Whether the caller may do it to at least some rows. */
export function may(entity: Entity, action: 'read' | Operator, caller: Caller) {
  return grantsOf(entity, action, caller).length > 0;
}

export function readableEntities(model: Model, caller: Caller) {
  return model.entities.filter((entity) => may(entity, 'read', caller));
}

export function readableMembers(model: Model, entity: Entity, caller: Caller) {
  return membersOf(entity).filter(
    (member) =>
      admits(roleLists(model, entity, member, 'read'), caller) &&
      (member.is === 'field' || may(member.target, 'read', caller)),
  );
}

export function isWriteOnly(model: Model, entity: Entity, member: Member) {
  return roleLists(model, entity, member, 'read').some((roles) => roles.length === 0);
}

/** The members that an operand may give a value. In a SET, the key and the version only name the row. */
export function writableMembers(model: Model, entity: Entity, operator: 'ADD' | 'SET', caller: Caller) {
  if (!may(entity, operator, caller)) return [];
  return membersOf(entity).filter((member) => {
    // A write-only member is for those who would read it if it were not write-only.
    const readers = roleLists(model, entity, member, 'read').filter((roles) => roles.length > 0);
    if (!admits([...readers, ...roleLists(model, entity, member, 'write')], caller)) return false;
    if (member.is === 'field') return !member.column.managed && (operator === 'ADD' || !entity.key.includes(member));
    const { target, owning, link } = member;
    if (!may(target, 'read', caller)) return false;
    if (owning) return true;
    if (link.table) return grantsOf(target, 'SET', caller).some(({ where }) => !where);
    return operator === 'ADD' && may(target, 'ADD', caller);
  });
}

function admits(lists: string[][], caller: Caller) {
  return lists.every((roles) => roles.some((role) => caller.roles.includes(role)));
}
