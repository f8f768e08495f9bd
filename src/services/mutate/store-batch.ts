import type { EntityModel, Relation } from '../../catalog/model.js';
import type { CallContext } from '../call-context.js';
import type { Batch, Row, Session } from './batch.js';
import { checkStoredRows } from './check-rows.js';
import type { Constraints } from './constraints.js';
import type { AnyHooks } from './hooks.js';
import { replaceLinks } from './links.js';
import { lockRows } from './lock-rows.js';
import { resolveReferences, type Mention } from './references.js';
import { runHooks } from './run-hooks.js';
import type { SavedRows } from './saved-rows.js';
import { deleteRows, insertRows, updateRows } from './store-rows.js';
import type { Write } from './write.js';

export interface Surroundings {
  readonly session: Session;
  readonly context: CallContext;
  readonly constraints: Constraints;
  hooksOf(entity: EntityModel): readonly AnyHooks[];
  /** Whether the statements that change this table must write its events themselves. */
  needsEvents(table: string): boolean;
}

interface Steps {
  readonly saved: SavedRows | undefined;
  storeChildren(children: readonly Write[]): Promise<void>;
}

/** The life of one batch, from its locks to its saved rows. Any step may throw, and the caller then undoes them all. */
export async function storeBatch(
  around: Surroundings,
  { entity, operator }: Write,
  writes: readonly Write[],
  steps: Steps,
): Promise<Map<number, string> | undefined> {
  const batch: Batch = { ...around.session, entity, operator, rows: writes.map(rowOf) };
  const hooks = around.hooksOf(entity);
  const logged = around.needsEvents(entity.table);

  if (operator !== 'ADD') await lockRows(batch);
  const mentions: Mention[] = [];
  for (const row of batch.rows)
    row.write.references.forEach((references, relation) => mentions.push({ row, relation, references }));
  await resolveReferences(batch, mentions, 'caller');
  await runHooks(batch, hooks, 'beforeWrite', around.context);
  if (operator === 'REMOVE') {
    const removed = await steps.saved?.read(batch);
    await deleteRows(batch, logged);
    await runHooks(batch, hooks, 'afterWrite', around.context);
    return removed;
  }
  await (operator === 'ADD' ? insertRows : updateRows)(batch, logged);
  for (const relation of entity.relations) {
    const { link } = relation;
    if (writes.some((write) => write.children.has(relation))) await steps.storeChildren(childrenOf(batch, relation));
    if (link.kind === 'table' && batch.rows.some((row) => row.links.has(relation))) {
      await replaceLinks(batch, relation, around.needsEvents(link.table));
    }
  }
  await runHooks(batch, hooks, 'afterWrite', around.context);
  await checkStoredRows(batch);
  return steps.saved?.read(batch);
}

function rowOf(write: Write): Row {
  const cells = new Map(write.parent);
  for (const [field, cell] of write.values) cells.set(field.column, cell);
  return { write, cells, links: new Map(), stored: {} };
}

function childrenOf({ rows }: Batch, relation: Relation): Write[] {
  return rows.flatMap(({ write, stored }) =>
    (write.children.get(relation) ?? []).map((child) => ({
      ...child,
      parent: new Map(relation.link.on.map(({ near, far }) => [far, stored[near] ?? null])),
    })),
  );
}
