import type { EntityModel } from '../../catalog/model.js';
import { LIST_SEPARATOR } from '../export/cells.js';
import { excerpt, fault } from '../faults.js';
import { type Cell, cellText } from '../read/table.js';
import { Unreadable } from '../values/column-reader.js';
import { isEmpty, isStored, soughtValueOf, valueOf } from './cell-values.js';
import type { Draft } from './draft.js';
import type { Reference } from './layout.js';
import { lookUp, type Clue, type Mention } from './look-up.js';
import { identityOf, keyOf, type RowSource, type StoredRow } from './stored-rows.js';

/** Notes where rows of the file name other related rows than the stored ones. */
export async function noteReferenceChanges(
  entity: EntityModel,
  reference: Reference,
  drafts: readonly Draft[],
  source: RowSource,
): Promise<void> {
  const { relation } = reference;
  const changed = drafts
    .filter((draft) => !namesStored(reference, draft))
    .map((draft) => ({ draft, mentions: mentionsIn(reference, draft) }));
  await lookUp(
    reference,
    changed.flatMap(({ mentions }) => mentions ?? []),
    source,
  );

  const identity = (row: StoredRow): string =>
    identityOf(relation.target.key, Object.values(keyOf(relation.target, row)));
  for (const { draft, mentions } of changed) {
    const rows = mentions?.map((mention) => identify(mention, draft, relation.target === entity));
    if (!rows?.every((row) => row !== undefined)) continue;
    const wanted = new Map(rows.map((row) => [identity(row), keyOf(relation.target, row)]));
    const before = storedRows(reference, draft);
    if (before?.length === wanted.size && before.every((row) => wanted.has(identity(row)))) continue;
    const keys = [...wanted.values()];
    draft.changes[relation.name] = relation.many ? keys : (keys[0] ?? null);
  }
}

function storedRows({ relation }: Reference, { stored }: Draft): StoredRow[] | undefined {
  const value = stored?.[relation.name];
  return value === undefined ? undefined : ([value ?? []].flat() as StoredRow[]);
}

/** An exported cell needs no look-up, even where its name is not unique or holds the separator. */
function namesStored(reference: Reference, draft: Draft): boolean {
  const rows = storedRows(reference, draft);
  return reference.columns.every((column) => {
    const cell = draft.cell(column);
    if (!rows) return isEmpty(column, cell);
    const values = rows.map((row) => row[column.field.name] as string | number | boolean | null);
    if (reference.relation.many) return cellText(cell) === values.join(LIST_SEPARATOR);
    return isStored(column, cell, valueOf(column, cell), values[0] ?? null);
  });
}

/** Undefined when a cell cannot be read. */
function mentionsIn({ relation, columns }: Reference, draft: Draft): Mention[] | undefined {
  const filled = columns.filter((column) => !isEmpty(column, draft.cell(column)));
  // Beside a column that identifies the row, the others only describe it.
  const key = filled.filter(({ field }) => relation.target.key.includes(field));
  const sure = filled.filter(
    (column) => column.field.unique || (key.length === relation.target.key.length && key.includes(column)),
  );
  const items: Clue[][] = [];
  for (const column of sure.length > 0 ? sure : filled) {
    const whole = draft.cell(column);
    const cells: Cell[] =
      relation.many && typeof whole === 'string' ? whole.split(';').map((item) => item.trim()) : [whole];
    for (const [at, cell] of cells.entries()) {
      const value = soughtValueOf(column, cell);
      if (value instanceof Unreadable) return void draft.fail(value.fault, column);
      items[at] ??= [];
      if (value !== null) items[at].push({ column, value, text: excerpt(cellText(cell)) });
    }
  }
  return items.filter((clues) => clues.length > 0).map((clues) => ({ clues, candidates: [] }));
}

function identify(
  { clues, candidates, contradicted }: Mention,
  draft: Draft,
  mayComeLater: boolean,
): StoredRow | undefined {
  const [row, rival] = candidates;
  if (row && !rival && !contradicted) return row;

  const said = clues.map(({ column, text }) => `${column.field.name} "${text}"`).join(', ');
  const code = rival ? 'ambiguousReference' : row ? 'contradictoryReference' : 'unknownReference';
  draft.fail(fault(code, { said }), contradicted ?? clues[0]?.column);
  if (!row && mayComeLater) draft.awaited++;
  return undefined;
}
