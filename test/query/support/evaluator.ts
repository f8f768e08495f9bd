import { entities, type EntityName, type Row, type Scalar, type View } from './library-data.js';
import type { Item, ModelQuery, Term } from './model-query.js';

// What a query means, worked out the slow and obvious way on a caller's view of the data.

type Found = Scalar | Row | Row[];
/** The child that each to-many path stands for at the moment. */
type Chosen = Record<string, Row>;

const toMany = new Set(Object.values(entities).flatMap(({ many }) => Object.keys(many)));

export function evaluate(query: ModelQuery, view: View): unknown[] {
  return select(query, view[query.from[0] as EntityName]);
}

function select(query: ModelQuery, all: Row[]): unknown[] {
  const { where, groupBy, having, distinct, items, orderBy, limit = Infinity, offset = 0 } = query;
  const rows = all.filter((row) => !where || valueOf(where, row) === true);
  const keys = distinct ? items.flatMap((item) => (item.is === 'named' ? [item.term] : [])) : groupBy;
  const groups = keys ? gather(rows, keys) : rows.map((row) => [row]);
  const of = (term: Term, group: Row[]) => valueOf(term, group[0] ?? {}, {}, groupBy && group);
  const tieBreakers = (keys ?? []).map((term) => ({ term, descending: false, nulls: undefined }));
  return groups
    .filter((group) => !having || of(having, group) === true)
    .sort((a, b) => {
      for (const { term, descending, nulls } of [...orderBy, ...tieBreakers]) {
        const [x, y] = [of(term, a), of(term, b)];
        if (x === y) continue;
        if (x !== null && y !== null) return x < y === descending ? 1 : -1;
        return (x === null) === (nulls ? nulls === 'first' : descending) ? -1 : 1;
      }
      return 0;
    })
    .slice(offset, offset + limit)
    .map((group) => build(items, group, of));
}

function gather(rows: Row[], keys: Term[]): Row[][] {
  if (keys.length === 0) return [rows];
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const key = JSON.stringify(keys.map((term) => valueOf(term, row)));
    groups.set(key, [...(groups.get(key) ?? []), row]);
  }
  return [...groups.values()];
}

function build(items: Item[], group: Row[], of: (term: Term, group: Row[]) => Found) {
  const paths = items.flatMap((item) => (item.is === 'path' ? [item.names] : []));
  const result = project(paths, group);
  for (const item of items) {
    if (item.is === 'named') result[item.alias] = of(item.term, group);
    if (item.is === 'list') result[item.alias] = select(item.query, reached(item.query.from, group[0] as Row));
  }
  return result;
}

/** The rows are those of one group, and agree on every selected field. */
function project(paths: string[][], rows: Row[]): Record<string, unknown> {
  const [row = {}] = rows;
  const isField = (name: string) =>
    typeof row[name] !== 'object' || (row[name] === null && !/^(shelf|parent)$/.test(name));
  const names = paths.flatMap(([name = '*']) => (name === '*' ? Object.keys(row).filter(isField) : [name]));
  const entries = names.map((name) => {
    const rest = paths.filter(([first]) => first === name).map((path) => path.slice(1));
    if (isField(name)) return [name, row[name]];
    if (toMany.has(name)) return [name, (row[name] as Row[]).map((child) => project(rest, [child]))];
    const related = rows.flatMap((each) => (each[name] as Row | null) ?? []);
    return [name, related.length > 0 ? project(rest, related) : null];
  });
  return Object.fromEntries(entries);
}

function reached(names: string[], row: Row): Row[] {
  return names.reduce((rows, name) => rows.flatMap((each) => (each[name] as Row | Row[] | null) ?? []), [row]);
}

function read(names: string[], row: Row, chosen: Chosen): Found {
  return names.reduce<Found>(
    (found, name, index) => chosen[names.slice(0, index + 1).join()] ?? (found as Row | null)?.[name] ?? null,
    row,
  );
}

/** Every way to choose one child for each to-many in the terms. */
function choices(terms: Term[], row: Row): Chosen[] {
  const pathsIn = (term: Term): string[][] =>
    term.is === 'path' ? [term.names] : term.is === 'apply' ? term.operands.flatMap(pathsIn) : [];
  let all: Chosen[] = [{}];
  for (const names of terms.flatMap(pathsIn)) {
    for (const [index, name] of names.entries()) {
      const start = names.slice(0, index + 1);
      if (!toMany.has(name) || all[0]?.[start.join()]) continue;
      all = all.flatMap((chosen) =>
        ((read(start, row, chosen) ?? []) as Row[]).map((child) => ({ ...chosen, [start.join()]: child })),
      );
    }
  }
  return all;
}

function valueOf(term: Term, row: Row, chosen: Chosen = {}, group?: Row[]): Found {
  switch (term.is) {
    case 'value':
      return term.value;
    case 'path':
      return read(term.names, row, chosen);
    case 'exists':
      return reached(term.names, row).some((child) => !term.where || valueOf(term.where, child) === true);
    case 'aggregate': {
      const { operand } = term;
      const values = (group ?? [row]).flatMap((each) =>
        operand ? choices([operand], each).map((child) => valueOf(operand, each, child)) : [each],
      );
      return total(
        term.name,
        (term.distinct ? [...new Set(values)] : values).filter((value) => value !== null) as number[],
      );
    }
    default: {
      const result = (child: Chosen) =>
        operate(
          term.pattern,
          term.operands.map((each) => valueOf(each, row, child, group)),
        );
      if (term.is !== 'predicate') return result(chosen);
      const ways = choices(term.operands, row);
      const crossesNone = ways.length === 1 && Object.keys(ways[0] ?? {}).length === 0;
      return crossesNone ? result({}) : ways.some((child) => result(child) === true);
    }
  }
}

function total(name: string, values: number[]) {
  if (name === 'count') return values.length;
  if (values.length === 0) return null;
  if (name === 'min' || name === 'max') return values.reduce((a, b) => (a < b === (name === 'min') ? a : b));
  return values.reduce((a, b) => a + b) / (name === 'avg' ? values.length : 1);
}

/** These give null for a null operand. */
const strict: Record<string, (a: never, b: never) => Scalar> = {
  $1: (a) => a,
  'not $1': (a) => !a,
  '$1 = $2': (a, b) => a === b,
  '$1 != $2': (a, b) => a !== b,
  '$1 < $2': (a, b) => a < b,
  '$1 <= $2': (a, b) => a <= b,
  '$1 > $2': (a, b) => a > b,
  '$1 >= $2': (a, b) => a >= b,
  '$1 + $2': (a: number, b: number) => a + b,
  '$1 - $2': (a, b) => a - b,
  '$1 * $2': (a, b) => a * b,
  '$1 / 2': (a) => a / 2,
  'abs(-$1)': (a) => Math.abs(a),
  'length($1)': (a: string) => a.length,
  'month($1)': (a: string) => Number(a.slice(5, 7)),
  '$1 contains $2': (a: string, b) => a.includes(b),
  '$1 does_not_contain $2': (a: string, b) => !a.includes(b),
  '$1 starts_with $2': (a: string, b) => a.startsWith(b),
  '$1 ends_with $2': (a: string, b) => a.endsWith(b),
};

function operate(pattern: string, operands: Found[]): Found {
  const [a = null, b = null, c = null] = operands;
  const simple = strict[pattern];
  if (simple) return operands.includes(null) ? null : simple(a as never, b as never);
  if (pattern.includes(' not ')) return operate('not $1', [operate(pattern.replace(' not ', ' '), operands)]);
  switch (pattern) {
    case '$1 and $2':
      return operands.includes(false) ? false : operands.includes(null) ? null : true;
    case '$1 or $2':
      return operands.includes(true) ? true : operands.includes(null) ? null : false;
    case '$1 in ($2, $3)':
      return operate('$1 or $2', [operate('$1 = $2', [a, b]), operate('$1 = $2', [a, c])]);
    case '$1 between $2 and $3':
      return operate('$1 and $2', [operate('$1 >= $2', [a, b]), operate('$1 <= $2', [a, c])]);
    case '$1 is null':
      return a === null;
    case 'coalesce($1, $2)':
      return a ?? b;
    case 'concat($1, $2)':
      return operands.join('');
    default:
      throw new Error(`The evaluator does not know ${pattern}.`);
  }
}
