import type { EntityModel, Field } from '../../catalog/model.js';
import { type Expression, parameter, path, type Query } from '../../query/syntax/tree.js';
import { canonical } from './cell-values.js';

/** A query's alternatives for values of several fields; each is an index look-up of its own. */
const TUPLES_IN_A_QUERY = 100;

export type StoredRow = Readonly<Record<string, unknown>>;

/** Runs a query as the caller, in the import's transaction, so that it sees no more than the caller may. */
export type RunQuery = (query: Query, params: Record<string, unknown>) => Promise<StoredRow[]>;

export function identityOf(fields: readonly Field[], values: readonly unknown[]): string {
  return fields.map((field, at) => canonical(field, values[at])).join('\0');
}

/** The rows in which the fields `by` have one of these tuples of values, by `identityOf` the tuple. */
export async function findRows(
  run: RunQuery,
  entity: EntityModel,
  select: readonly string[],
  by: readonly Field[],
  tuples: readonly (readonly unknown[])[],
): Promise<Map<string, StoredRow[]>> {
  const names = new Set([...[...entity.key, ...by].map(({ name }) => name), ...select]);
  const items = [...names].map((name) => ({ kind: 'expression' as const, expression: path(name) }));
  const distinct = [...new Map(tuples.map((tuple) => [identityOf(by, tuple), tuple])).values()];
  const size = by.length === 1 ? distinct.length : TUPLES_IN_A_QUERY;
  const found = new Map<string, StoredRow[]>();
  for (let start = 0; start < distinct.length; start += size) {
    const { where, params } = condition(by, distinct.slice(start, start + size));
    for (const row of await run({ items, from: path(entity.name), where }, params)) {
      const identity = identityOf(
        by,
        by.map(({ name }) => row[name]),
      );
      if (!found.get(identity)?.push(row)) found.set(identity, [row]);
    }
  }
  return found;
}

function condition(
  by: readonly Field[],
  tuples: readonly (readonly unknown[])[],
): { where: Expression; params: Record<string, unknown> } {
  const [only, second] = by;
  if (only && !second) {
    return { where: { kind: 'in', operands: [path(only.name), parameter('list')] }, params: { list: tuples.flat() } };
  }
  const params: Record<string, unknown> = {};
  const operands = tuples.map((tuple, row): Expression => ({
    kind: 'and',
    operands: by.map(({ name }, at): Expression => {
      params[`p${row}_${at}`] = tuple[at];
      return { kind: 'comparison', operator: '=', operands: [path(name), parameter(`p${row}_${at}`)] };
    }),
  }));
  return { where: { kind: 'or', operands }, params };
}

/** The row's key, as an operand of `mutate` names it. */
export function keyOf(entity: EntityModel, row: StoredRow): Record<string, unknown> {
  return Object.fromEntries(entity.key.map(({ name }) => [name, row[name]]));
}
