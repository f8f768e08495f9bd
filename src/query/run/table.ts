import type { ValueType } from '../../catalog/model.js';
import type { TextRow } from '../../platform/database/statement.js';
import type { Output, Selection, Source } from '../plan/plan.js';
import { respellInstant } from '../sql/json.js';

export interface ResultColumn {
  /** Dotted, such as `bank.name`. */
  readonly path: string;
  readonly type: ValueType;
  /** It lies within a list, so each of its cells is an array. */
  readonly many: boolean;
}

/** A value as the API's JSON spells it, without quotes. */
export type Cell = string | null | (string | null)[];

export interface Shape {
  readonly entity: string;
  readonly columns: readonly ResultColumn[];
  readonly cellsOf: (row: TextRow) => Cell[];
}

interface Leaf {
  readonly keys: readonly string[];
  readonly type: ValueType;
}

/** One column of the statement: a value, or a list with the values that lie in it. */
type Part = Leaf | { readonly keys: readonly string[]; readonly leaves: readonly Leaf[] };

export function shapeOf({ source, outputs }: Selection): Shape {
  const parts = partsOf(outputs, []);
  const columns = parts.flatMap((part) =>
    leavesOf(part).map(({ keys, type }) => ({ path: keys.join('.'), type, many: 'leaves' in part })),
  );
  const spread = (row: TextRow): Cell[] =>
    parts.flatMap((part, index): Cell[] => {
      const text = row[index] ?? null;
      if (!('leaves' in part)) return [text];
      const list: unknown = JSON.parse(`[${text ?? ''}]`);
      return part.leaves.map(({ keys }) => valuesAt(list, keys));
    });
  const instants = parts.flatMap((part, index) => ('type' in part && isInstant(part.type) ? [index] : []));
  const hasLists = columns.some(({ many }) => many);
  const cellsOf = (row: TextRow): Cell[] => {
    for (const index of instants) row[index] &&= respellInstant(row[index]);
    return hasLists ? spread(row) : row;
  };
  return { entity: entityOf(source), columns, cellsOf };
}

function isInstant({ type, array }: ValueType): boolean {
  return !array && (type === 'timestamp' || type === 'timestamptz');
}

function entityOf(source: Source): string {
  return source.kind === 'table' ? source.entity.name : entityOf(source.of.source);
}

function partsOf(outputs: readonly Output[], before: readonly string[]): Part[] {
  return outputs.flatMap((output): Part[] => {
    const keys = [...before, output.key];
    if (output.kind === 'object') return partsOf(output.outputs, keys);
    if (output.kind === 'list') return [{ keys, leaves: partsOf(output.selection.outputs, []).flatMap(leavesOf) }];
    const { type, array, values } = output.value.type;
    return [{ keys, type: { type, ...(array && { array }), ...(values && { values }) } }];
  });
}

function leavesOf(part: Part): Leaf[] {
  return 'leaves' in part ? part.leaves.map(({ keys, type }) => ({ keys: [...part.keys, ...keys], type })) : [part];
}

function valuesAt(node: unknown, keys: readonly string[]): (string | null)[] {
  if (Array.isArray(node)) return node.flatMap((element) => valuesAt(element, keys));
  const [key, ...rest] = keys;
  if (key === undefined || node === null) return [node as string | null];
  return valuesAt((node as Record<string, unknown>)[key], rest);
}
