import type { Scalar } from '../query/support/schema.js';
import type { Column, Data, Entity, Link, Relation, Stored } from './model.js';

/** The database generates keys from here on, and no drawn number is as large. */
export const firstGeneratedKey = 1000;

export function rowsOf(data: Data, { table = '' }: { table?: string }) {
  return data[table] ?? [];
}

export function valuesOf(row: Stored, columns: Column[]): Scalar[] {
  return columns.map(({ name }) => row[name] ?? null);
}

export function keyColumns(entity: Entity) {
  return entity.key.map((field) => field.column);
}

export function keyOf(entity: Entity, row: Stored) {
  return valuesOf(row, keyColumns(entity));
}

/** Whether the foreign key is the row's own key. */
export function isKeyLink({ from, columns }: Link) {
  return columns.length > 0 && columns.every((column) => keyColumns(from).includes(column));
}

export function cells(columns: Column[], values: Scalar[]): Stored {
  return Object.fromEntries(columns.map(({ name }, at) => [name, values[at] ?? null]));
}

/** A foreign key that points nowhere. A column that it shares with the row's key keeps its value. */
export function nulled({ columns }: Link) {
  return cells(
    columns.filter((column) => column.nullable),
    [],
  );
}

/** As in SQL, null equals nothing. */
export function same(a: Scalar[], b: Scalar[]) {
  return a.every((value, at) => value !== null && value === b[at]);
}

export function findByKey(data: Data, entity: Entity, key: Scalar[]) {
  return rowsOf(data, entity).find((row) => same(keyOf(entity, row), key));
}

/** The columns of a link table that hold the key of one of its ends. */
export function endColumns(link: Link, end: 'from' | 'to'): Column[] {
  return keyColumns(link[end]).map(({ name, kind }) => ({ name: `${end}_${name}`, kind, nullable: false }));
}

export function linkRow(link: Link, from: Stored, to: Stored): Stored {
  return {
    ...cells(endColumns(link, 'from'), keyOf(link.from, from)),
    ...cells(endColumns(link, 'to'), keyOf(link.to, to)),
  };
}

/** The rows that a relation leads to, whoever may read them. */
export function relatedRows(data: Data, { link, owning, target }: Relation, row: Stored) {
  const [near, far] = owning ? (['from', 'to'] as const) : (['to', 'from'] as const);
  const key = keyOf(link[near], row);
  if (link.table) {
    const [ours, theirs] = [endColumns(link, near), endColumns(link, far)];
    const pairs = rowsOf(data, link).filter((pair) => same(valuesOf(pair, ours), key));
    return pairs.flatMap((pair) => findByKey(data, target, valuesOf(pair, theirs)) ?? []);
  }
  if (owning) return [findByKey(data, target, valuesOf(row, link.columns)) ?? []].flat();
  return rowsOf(data, target).filter((child) => same(valuesOf(child, link.columns), key));
}

/** The data with one row taken out, put in, or both. */
export function replaced(data: Data, { table = '' }: { table?: string }, before?: Stored, after?: Stored): Data {
  return { ...data, [table]: [...rowsOf(data, { table }).filter((row) => row !== before), ...(after ? [after] : [])] };
}

/** The data without a row. Its rows in link tables go with it, as by ON DELETE CASCADE. */
export function removed(links: Link[], data: Data, entity: Entity, row: Stored): Data {
  const rest = { ...replaced(data, entity, row) };
  for (const link of links) {
    const ends = (['from', 'to'] as const).filter((end) => link[end] === entity);
    const holdsRow = (pair: Stored) =>
      ends.some((end) => same(valuesOf(pair, endColumns(link, end)), keyOf(entity, row)));
    if (link.table) rest[link.table] = rowsOf(data, link).filter((pair) => !holdsRow(pair));
  }
  return rest;
}
