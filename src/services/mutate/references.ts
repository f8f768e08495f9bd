import type { EntityModel, Field, Relation } from '../../catalog/model.js';
import { maySetThrough, type Roles } from '../../catalog/permissions.js';
import { message, type Message } from '../../platform/errors/problem.js';
import { Entangled, refuseAny, type Batch, type Row, type Stored } from './batch.js';
import { asCells, fixedColumns, position, Statement, type Answered } from './statement.js';
import { failure, type OperationFailure, type Reference, type Write } from './write.js';

/** What one row says about one relation. */
export interface Mention {
  readonly row: Row;
  readonly relation: Relation;
  readonly references: readonly Reference[];
}

export function missingRow({ target }: Relation): Message {
  return message('services.mutate.noSuchRow', { entity: target.name });
}

/**
 * Finds the rows that are referred to, and puts them into each row's cells and links. To a caller, a row that they may
 * not read does not exist; the server's own references reach any row.
 */
export async function resolveReferences(
  batch: Batch,
  mentions: readonly Mention[],
  by: 'caller' | 'server',
): Promise<void> {
  const failures: OperationFailure[] = [];
  const doubtful = new Set<Row>();
  for (const relation of new Set(mentions.map((mention) => mention.relation))) {
    const ofRelation = mentions.filter((mention) => mention.relation === relation);
    const found = await lookUp(
      batch,
      relation,
      ofRelation.flatMap((mention) => mention.references),
      by,
    );
    const mayBeAdded = batch.operator === 'ADD' && batch.rows.some((row) => adds(row.write, relation.target));
    for (const { row, references } of ofRelation) {
      const targets = references.map((reference) => found.get(reference.id)).filter((target) => target !== undefined);
      if (targets.length === references.length) {
        failures.push(...attach(row, relation, targets, by === 'caller' ? batch.caller.roles : null));
        continue;
      }
      if (mayBeAdded) doubtful.add(row);
      const missing = references.findIndex((reference) => !found.has(reference.id));
      const path = relation.many ? [relation.name, missing] : [relation.name];
      failures.push(failure(row.write, 'conflict.reference', missingRow(relation), path));
    }
  }
  if (doubtful.size > 0) {
    // A missing row may be one that an earlier write adds, unless all the earlier ones fail.
    const firstSound = batch.rows.findIndex((row) => !doubtful.has(row));
    if (firstSound >= 0 && batch.rows.slice(firstSound).some((row) => doubtful.has(row))) throw new Entangled();
  }
  refuseAny(failures);
}

/** One statement for each way of naming the rows, however many there are. */
async function lookUp(
  batch: Batch,
  relation: Relation,
  references: readonly Reference[],
  by: 'caller' | 'server',
): Promise<Map<string, Stored>> {
  const { target, link } = relation;
  const wanted = (link.kind === 'table' ? link.onward : link.on).map((pair) => pair.far);
  const distinct = [...new Map(references.map((reference) => [reference.id, reference])).values()];
  const found = new Map<string, Stored>();
  for (const [way, fields] of new Map(distinct.map((reference) => [reference.way, reference.by]))) {
    if (batch.operator === 'SET' && isRenamedBy(batch, fields)) throw new Entangled();
    const asked = distinct.filter((reference) => reference.way === way);
    const statement = new Statement(batch);
    const rows = await statement.run<Answered<Stored>>(
      `select ${position}, ${asCells(wanted)}
      from ${statement.find(
        target,
        fields.map((field) => field.column),
        asked.map((reference) => reference.cells),
      )}
      where ${by === 'caller' ? statement.rule(target, 'read', 't') : 'true'}`,
    );
    for (const stored of rows) found.set((asked[stored['#']] as Reference).id, stored);
  }
  return found;
}

/** `roles` is null for the server's own references. */
function attach(row: Row, relation: Relation, targets: Stored[], roles: Roles | null): OperationFailure[] {
  const { write, cells } = row;
  if (relation.link.kind === 'table') {
    row.links.set(relation, targets);
    return [];
  }
  const [target] = targets;
  const fixed = write.operator === 'SET' ? fixedColumns(write.entity) : [];
  for (const { near, far } of relation.link.on) {
    const own = write.entity.fields.find((field) => field.column === near);
    // A composite foreign key is null as soon as one column is, and may share the others with the row's own key.
    if (!target && own && !own.nullable) continue;
    const cell = target?.[far] ?? null;
    if (roles && !maySetThrough(relation, near, roles)) {
      if (target) row.expected.push({ column: near, cell, relation });
      continue;
    }
    const isFixed = fixed.includes(near);
    const settled = isFixed ? row.stored[near] : roles ? cells.get(near) : undefined;
    if (settled !== undefined && settled !== cell) return [contradiction(write, relation, near)];
    if (!isFixed) cells.set(near, cell);
  }
  return [];
}

export function contradiction(write: Write, relation: Relation, column: string): OperationFailure {
  const field = write.entity.fields.find((candidate) => candidate.column === column) ?? relation;
  const reason = message('services.mutate.contradiction', { field: field.name });
  // A child's operand does not name the relation to its parent.
  return failure(write, 'validation', reason, write.parent?.relation === relation ? [] : [relation.name]);
}

function isRenamedBy({ rows }: Batch, fields: readonly Field[]): boolean {
  return rows.slice(0, -1).some((row) => fields.some((field) => row.write.values.has(field)));
}

/** Whether the write, or one of its children, is of this entity. */
export function adds(write: Write, entity: EntityModel): boolean {
  return (
    write.entity === entity ||
    (write.children.size > 0 && [...write.children.values()].flat().some((child) => adds(child, entity)))
  );
}
