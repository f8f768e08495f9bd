import type { Scalar } from '../../query/support/schema.js';
import {
  holdsChildren,
  type Data,
  type Entity,
  type Operand,
  type Operation,
  type Relation,
  type Stored,
} from '../model.js';
import { cells, keyColumns, keyOf, linkRow, nulled, relatedRows, rowsOf } from '../rows.js';
import { givenMembers, itemsOf } from './operands.js';
import { refuseAny, type Fault } from './refusal.js';

/** The data at one moment, and which of its rows the caller may read. */
export interface Snapshot {
  data: Data;
  reads(entity: Entity, row: Stored): boolean;
}

/** The columns that an operand sets, and the rows that each many-to-many is to hold. */
export function resolveOperand(before: Snapshot, entity: Entity, operation: Operation, fromParent: Stored) {
  const { operator, operand } = operation;
  const key = entity.key.map(({ name }) => operand[name] as Scalar);
  const values = { ...(operator === 'SET' && cells(keyColumns(entity), key)), ...fromParent };
  const members = givenMembers(entity, operation).filter((member) => !holdsChildren(member));
  const lists = new Map<Relation, Stored[]>();
  const faults: Fault[] = [];
  for (const member of members) if (member.is === 'field') values[member.column.name] = operand[member.name] as Scalar;

  for (const relation of members.filter((member) => member.is === 'relation')) {
    const { name, link, target } = relation;
    const found = itemsOf(operand[name]).map((reference) => lookUp(before, target, reference));
    const targets = found.filter((row) => row !== undefined);
    if (targets.length < found.length)
      faults.push({ code: 'conflict.reference', place: `${name} ${found.indexOf(undefined)}` });
    else if (link.table) lists.set(relation, targets);
    else {
      const foreignKey = targets[0] ? cells(link.columns, keyOf(target, targets[0])) : nulled(link);
      const contradicts = Object.entries(foreignKey).some(
        ([column, value]) => column in values && values[column] !== value,
      );
      if (contradicts) faults.push({ code: 'validation', place: name });
      else Object.assign(values, foreignKey);
    }
  }
  refuseAny(faults);
  return { values, lists };
}

function lookUp({ data, reads }: Snapshot, target: Entity, reference: Operand) {
  const by = target.fields.filter(({ name }) => name in reference);
  const row = rowsOf(data, target).find((each) =>
    by.every(({ name, column }) => each[column.name] === reference[name]),
  );
  return row && reads(target, row) ? row : undefined;
}

/** Replaces a row's many-to-many. Links to rows that the caller cannot read stay. */
export function withList({ data, reads }: Snapshot, row: Stored, relation: Relation, targets: Stored[]): Data {
  const { link, owning, target } = relation;
  const pairOf = (far: Stored) => JSON.stringify(owning ? linkRow(link, row, far) : linkRow(link, far, row));
  const dropped = relatedRows(data, relation, row)
    .filter((far) => reads(target, far))
    .map(pairOf);
  const kept = rowsOf(data, link)
    .map((pair) => JSON.stringify(pair))
    .filter((pair) => !dropped.includes(pair));
  const pairs = [...new Set([...kept, ...targets.map(pairOf)])];
  return { ...data, [link.table ?? '']: pairs.map((pair) => JSON.parse(pair)) };
}
