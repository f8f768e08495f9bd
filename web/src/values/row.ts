import { ExactNumber, stringifyExact } from '../../../src/platform/exact-json.js';

export type Row = Readonly<Record<string, unknown>>;

export function isRow(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
}

/** Null where a relation on the way is missing. */
export function valueAt(row: Row, path: readonly string[]): unknown {
  return path.reduce((value: unknown, name) => (isRow(value) ? value[name] : null), row) ?? null;
}

export function pick(row: Row, names: readonly string[]): Row {
  return Object.fromEntries(names.map((name) => [name, row[name]]));
}

/** The rows that a relation holds, whether it is to one or to many. */
export function relatedRows(value: unknown): Row[] {
  return (Array.isArray(value) ? value : [value]).filter(isRow);
}

export function plainText(value: unknown): string {
  if (value === null || value === undefined) return '';
  return typeof value === 'string' ? value : stringifyExact(value);
}
