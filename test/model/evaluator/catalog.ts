import type { Caller } from '../callers.js';
import { holdsChildren, membersOf, type Entity, type Model } from '../model.js';
import { may, readableEntities, readableMembers, writableMembers } from './permissions.js';

/** What /api/catalog says of the caller's rights: for each entity its operators, and what it may read and write. */
export function rightsOf(model: Model, caller: Caller) {
  return Object.fromEntries(
    readableEntities(model, caller).map((entity) => [entity.name, rightsOn(model, entity, caller)]),
  );
}

function rightsOn(model: Model, entity: Entity, caller: Caller) {
  const reads = readableMembers(model, entity, caller);
  const writes = (['ADD', 'SET'] as const).flatMap((operator) => writableMembers(model, entity, operator, caller));
  const members = membersOf(entity).flatMap((member) => {
    const [readable, writable] = [reads.includes(member), writes.includes(member)];
    if (member.is === 'field') return readable || writable ? [[member.name, { readable, writable }]] : [];
    // The far side of a one-to-one takes only a new row, which the catalog does not count as writing.
    const takesOnlyNewRow = holdsChildren(member) && !member.many;
    return readable ? [[member.name, { readable, writable: writable && !takesOnlyNewRow }]] : [];
  });
  const operators = (['ADD', 'SET', 'REMOVE'] as const).filter((operator) => may(entity, operator, caller));
  return { operators, members: Object.fromEntries(members) };
}
