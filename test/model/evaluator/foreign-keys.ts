import type { Caller } from '../callers.js';
import type { Entity, Link, Model, Operation, Stored } from '../model.js';
import { findByKey, keyOf, same, valuesOf } from '../rows.js';
import { faultOn } from './constraints.js';
import { givenMembers } from './operands.js';
import { may } from './permissions.js';
import type { Snapshot } from './references.js';
import type { Fault } from './refusal.js';

// A foreign key that is written as a plain field must name a row that the caller may read, if they may read its entity
// at all. The fault is the same as that of a row that does not exist.

/** The foreign keys to readable entities that the operation writes as fields, and that are not null in `row`. */
export function keysWritten(model: Model, caller: Caller, entity: Entity, operation: Operation, row: Stored) {
  const written = givenMembers(entity, operation).flatMap((member) => (member.is === 'field' ? member.column : []));
  const links = model.links.filter(
    ({ to, columns }) =>
      columns.some((column) => written.includes(column)) &&
      !valuesOf(row, columns).includes(null) &&
      may(to, 'read', caller),
  );
  // A new row that names itself can be judged only once it is stored.
  const namesItself = ({ to, columns }: Link) =>
    operation.operator === 'ADD' && to === entity && same(valuesOf(row, columns), keyOf(entity, row));
  return { toOthers: links.filter((link) => !namesItself(link)), toItself: links.filter(namesItself) };
}

export function hiddenTargets({ data, reads }: Snapshot, links: Link[], row: Stored): Fault[] {
  return links.flatMap(({ from, to, columns }) => {
    const target = findByKey(data, to, valuesOf(row, columns));
    return target && reads(to, target) ? [] : faultOn('conflict.reference', from, columns);
  });
}
