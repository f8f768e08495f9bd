import type { EntityModel, Relation } from '../../catalog/model.js';
import { maySetThrough, type Roles } from '../../catalog/permissions.js';
import type { CallContext } from '../call-context.js';
import { NotBatchable, type Batch, type Row, type Session } from './batch.js';
import { checkExpectedCells, checkNoForwardKeys, checkStoredRows, validateForeignKeys } from './check-rows.js';
import type { Constraints } from './constraints.js';
import { checkForeignKeyFields, checkPostponedKeys } from './foreign-key-fields.js';
import type { AnyHooks } from './hooks.js';
import { replaceLinks } from './links.js';
import { lockRows } from './lock-rows.js';
import { storeWatchingTriggers } from './own-triggers.js';
import { resolveReferences, type Mention } from './references.js';
import { runHooks } from './run-hooks.js';
import type { SavedRows } from './saved-rows.js';
import { deleteRows, insertRows, updateRows } from './store-rows.js';
import type { TableFacts } from './table-facts.js';
import type { Write } from './write.js';

export interface Surroundings {
  readonly session: Session;
  readonly context: CallContext;
  readonly constraints: Constraints;
  readonly tables: TableFacts;
  hooksOf(entity: EntityModel): readonly AnyHooks[];
  /** Whether the statements that change this table must write its events themselves. */
  needsEvents(entity: EntityModel, table: string): boolean;
}

interface Steps {
  readonly saved: SavedRows | undefined;
  readonly forwardKeys: boolean;
  readonly hasSharedParent: boolean;
  storeChildren(children: readonly Write[], hasSharedParent: boolean): Promise<void>;
}

/** The life of one batch, from its locks to its saved rows. Any step may throw, and the caller then undoes them all. */
export async function storeBatch(
  around: Surroundings,
  { entity, operator }: Write,
  writes: readonly Write[],
  steps: Steps,
): Promise<Map<number, string> | undefined> {
  const rows = writes.map((write) => rowOf(write, around.session.caller.roles));
  const isShared = rows.length > 1 || steps.hasSharedParent;
  const batch: Batch = { ...around.session, entity, operator, rows, isShared };
  const hooks = around.hooksOf(entity);
  const store = (change: typeof insertRows): Promise<void> =>
    storeWatchingTriggers(batch, around.tables, () => change(batch, around.needsEvents(entity, entity.table)));

  if (operator !== 'ADD') await lockRows(batch);
  const mentions = entity.relations.flatMap((relation) =>
    rows.flatMap((row): Mention | [] => {
      const references = row.write.references.get(relation);
      return references ? { row, relation, references } : [];
    }),
  );
  await resolveReferences(batch, mentions, 'caller');
  validateForeignKeys(batch);
  await runHooks(batch, hooks, 'beforeWrite', around.context);
  if (operator === 'REMOVE') {
    const removed = await steps.saved?.read(batch);
    await store(deleteRows);
    await runHooks(batch, hooks, 'afterWrite', around.context);
    return removed;
  }
  const postponed = await checkForeignKeyFields(batch);
  if (operator === 'ADD') {
    await store(insertRows);
    if (!steps.forwardKeys) checkNoForwardKeys(batch);
  } else {
    const ordered = around.tables.orderSensitiveColumns(entity);
    if (rows.length > 1 && rows.some(({ cells }) => ordered.some((name) => cells.has(name)))) throw new NotBatchable();
    await store(updateRows);
  }
  checkExpectedCells(batch);
  // Links come before children, since a child's rule or hook may look at its parent's links.
  for (const relation of entity.relations) {
    const { link } = relation;
    if (link.kind === 'table' && rows.some((row) => row.links.has(relation))) {
      await replaceLinks(batch, relation, around.needsEvents(link.owning ? entity : relation.target, link.table));
    }
  }
  for (const relation of entity.relations) {
    if (!writes.some((write) => write.children.has(relation))) continue;
    await steps.storeChildren(childrenOf(batch, relation), isShared);
  }
  await runHooks(batch, hooks, 'afterWrite', around.context);
  await checkPostponedKeys(batch, postponed);
  await checkStoredRows(batch);
  return steps.saved?.read(batch);
}

function rowOf(write: Write, roles: Roles): Row {
  const row: Row = { write, cells: new Map(), links: new Map(), expected: [], stored: {} };
  if (write.parent) {
    const { relation, cells } = write.parent;
    for (const [column, cell] of cells) {
      if (maySetThrough(relation, column, roles)) row.cells.set(column, cell);
      else row.expected.push({ column, cell, relation });
    }
  }
  for (const [field, cell] of write.values) row.cells.set(field.column, cell);
  return row;
}

function childrenOf({ rows }: Batch, relation: Relation): Write[] {
  return rows.flatMap(({ write, stored }) =>
    (write.children.get(relation) ?? []).map((child) => ({
      ...child,
      parent: { relation, cells: new Map(relation.link.on.map(({ near, far }) => [far, stored[near] ?? null])) },
    })),
  );
}
