import type { EntityModel, Field, Relation } from '../../catalog/model.js';
import { excerpt, refusal } from '../syntax/refusal.js';
import { spell, type Located, type Name, type Path } from '../syntax/tree.js';
import { findMember } from './names.js';
import type { Column, Table, Value } from './plan.js';
import type { Planner, Scope } from './planner.js';
import { textType, typeOfField } from './types.js';
import { not, test } from './values.js';

/** Where a path ends: at a field of the table, or at the table itself. */
export interface Destination {
  readonly table: Table;
  readonly field?: Field;
  readonly name: Name;
}

export function rootTable(planner: Planner, entity: EntityModel): Table {
  return { kind: 'table', id: entity.name, entity, depth: 0, trusted: false, rule: planner.readRule(entity) };
}

/** The one way from a table to another, so that no path can miss the target's row rule. */
export function follow(planner: Planner, parent: Table, relation: Relation, node: Located): Table {
  const { maxDepth } = planner.language.limits;
  if (parent.depth >= maxDepth) throw refusal('limit.depth', node, { limit: maxDepth });
  return {
    kind: 'table',
    id: `${parent.id}.${relation.name}`,
    entity: relation.target,
    via: { parent, relation },
    depth: parent.depth + 1,
    trusted: parent.trusted,
    rule: parent.trusted ? undefined : planner.readRule(relation.target),
  };
}

export function walk({ planner, table: start, aliases }: Scope, path: Path): Destination {
  const name = { text: excerpt(spell(path.names)), at: path.at };
  let table = start;
  for (const [index, step] of path.names.entries()) {
    const member = findMember(planner, table, step, index === 0 ? aliases?.names() : undefined);
    if (member.kind === 'relation') table = follow(planner, table, member, step);
    else if (index === path.names.length - 1) return { table, field: member, name };
    else throw notARelation(member, path.names[index + 1] ?? step);
  }
  return { table, name };
}

export function notARelation(field: Field, next: Name): Error {
  return refusal('unknownField.afterField', next, { field: field.name, name: excerpt(next.text) });
}

/** The to-many steps between two tables, outermost first. */
export function toManySteps(from: Table, to: Table): Table[] {
  if (to.id === from.id || !to.via) return [];
  return [...toManySteps(from, to.via.parent), ...(to.via.relation.many ? [to] : [])];
}

/** Walks a path within an expression, and reports its to-many steps to the condition or aggregate around it. */
export function cross(scope: Scope, path: Path): Destination {
  const destination = walk(scope, path);
  for (const step of toManySteps(scope.table, destination.table)) {
    const reason = destination.field ? 'invalid.toMany' : 'invalid.listAsValue';
    if (!scope.crossed) throw refusal(reason, path, { path: destination.name.text });
    scope.crossed.set(step.id, step);
  }
  return destination;
}

export function fieldValue(table: Table, field: Field, name?: Name): Column {
  const nullable = field.nullable || table.via?.relation.many === false;
  return {
    kind: 'column',
    ...locate(table, field.column),
    type: typeOfField(field),
    nullable,
    field,
    owner: table,
    name,
  };
}

/** A column at one end of a relation. It is only ever compared with the other end, so its type is not needed. */
export function linkColumn(table: Table, column: string, name?: Name): Column {
  return { kind: 'column', ...locate(table, column), type: textType, nullable: true, owner: table, name };
}

/** The parent's values of the columns at which the table's relation starts. */
export function anchorsOf({ via }: Table, name?: Name): Column[] {
  return via ? via.relation.link.on.map(({ near }) => linkColumn(via.parent, near, name)) : [];
}

/** Whether a to-one has a row that the caller may read. */
export function presenceOf(table: Table, name?: Name): Value {
  const far = table.via?.relation.link.on[0]?.far ?? '';
  return not(test('isNull', linkColumn(table, far, name)));
}

/** What a foreign key points at is in the foreign key as well, which saves a join unless a rule may hide the row. */
function locate(table: Table, column: string): Pick<Column, 'source' | 'column'> {
  const link = table.via?.relation.link;
  const pair = link?.kind === 'outgoing' && link.on.length === 1 ? link.on[0] : undefined;
  const holdsEveryRow = !table.rule && !table.entity.discriminator;
  if (table.via && holdsEveryRow && pair?.far === column) return locate(table.via.parent, pair.near);
  return { source: table, column };
}
