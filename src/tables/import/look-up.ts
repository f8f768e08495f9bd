import type { EntityModel } from '../../catalog/model.js';
import type { Column, Reference } from './layout.js';
import { findRows, type RowSource, type StoredRow } from './stored-rows.js';

export interface Clue {
  readonly column: Column;
  readonly text: string;
  readonly value: unknown;
}

/** What a row of the file says about one related row, and the stored rows that a look-up has given for it. */
export interface Mention {
  readonly clues: readonly Clue[];
  candidates: readonly StoredRow[];
  /** The first column in which it differs from the first candidate. */
  contradicted?: Column;
}

/** One query for each combination of columns that the mentions are sought by. */
export async function lookUp(
  { relation, columns }: Reference,
  mentions: readonly Mention[],
  source: RowSource,
): Promise<void> {
  const groups = new Map<string, { mention: Mention; sought: readonly Clue[] }[]>();
  for (const mention of mentions) {
    const unique = mention.clues.find(({ column }) => column.field.unique);
    const sought = unique ? [unique] : mention.clues;
    const name = sought.map(({ column }) => column.index).join();
    if (!groups.get(name)?.push({ mention, sought })) groups.set(name, [{ mention, sought }]);
  }
  const select = columns.map(({ field }) => field.name);
  for (const group of groups.values()) {
    const by = group[0]?.sought.map(({ column }) => column.field) ?? [];
    const tuples = group.map(({ sought }) => sought.map(({ value }) => value));
    const found = await findRows(source, relation.target, select, by, tuples);
    group.forEach(({ mention }, at) => (mention.candidates = found[at] ?? []));
  }
  for (const column of columns) await noteContradictions(relation.target, column, mentions, source);
}

/** Marks the mentions whose clue in this column is not what the row that was found holds. */
async function noteContradictions(
  target: EntityModel,
  column: Column,
  mentions: readonly Mention[],
  { equality }: RowSource,
): Promise<void> {
  const pairs = mentions.flatMap((mention) => {
    const [row] = mention.candidates;
    const clue = mention.clues.find((candidate) => candidate.column === column);
    return row && clue ? [{ mention, said: [clue.value], stored: [row[column.field.name]] }] : [];
  });
  if (pairs.length === 0) return;
  const identity = await equality.among(target, [column.field], () =>
    pairs.flatMap(({ said, stored }) => [said, stored]),
  );
  for (const { mention, said, stored } of pairs)
    if (identity(said) !== identity(stored)) mention.contradicted ??= column;
}
