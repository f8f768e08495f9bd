import type { Item, ModelQuery, Term } from './model-query.js';
import { dateIn, operate, total, type Found } from './operators.js';
import type { Row, Schema } from './schema.js';

/** The child that each to-many path stands for at the moment. */
type Chosen = Record<string, Row>;

/** What a query means, worked out the slow and obvious way on a caller's view of the data. */
export class Evaluator {
  private readonly toOne: Set<string>;
  private readonly toMany: Set<string>;

  constructor(
    schema: Schema,
    private readonly context: { timeZone?: string; userId?: number | null } = {},
  ) {
    this.toOne = new Set(Object.values(schema).flatMap(({ one }) => Object.keys(one)));
    this.toMany = new Set(Object.values(schema).flatMap(({ many }) => Object.keys(many)));
  }

  /** `view` has each entity's rows in the order of their key. */
  evaluate(query: ModelQuery, view: Record<string, Row[]>): unknown[] {
    return this.select(query, view[query.from[0] as string] ?? []);
  }

  holds(condition: Term, row: Row) {
    return this.valueOf(condition, row) === true;
  }

  private select(query: ModelQuery, all: Row[]): unknown[] {
    const { where, groupBy, having, distinct, items, orderBy, limit = Infinity, offset = 0 } = query;
    const rows = all.filter((row) => !where || this.valueOf(where, row) === true);
    const keys = distinct ? items.flatMap((item) => (item.is === 'named' ? [item.term] : [])) : groupBy;
    const groups = keys ? this.gather(rows, keys) : rows.map((row) => [row]);
    const of = (term: Term, group: Row[]) => this.valueOf(term, group[0] ?? {}, {}, groupBy && group);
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
      .map((group) => this.build(items, group, of));
  }

  private gather(rows: Row[], keys: Term[]): Row[][] {
    if (keys.length === 0) return [rows];
    const groups = new Map<string, Row[]>();
    for (const row of rows) {
      const key = JSON.stringify(keys.map((term) => this.valueOf(term, row)));
      groups.set(key, [...(groups.get(key) ?? []), row]);
    }
    return [...groups.values()];
  }

  private build(items: Item[], group: Row[], of: (term: Term, group: Row[]) => Found) {
    const paths = items.flatMap((item) => (item.is === 'path' ? [item.names] : []));
    const result = this.project(paths, group);
    for (const item of items) {
      if (item.is === 'named') result[item.alias] = of(item.term, group);
      if (item.is === 'list') result[item.alias] = this.select(item.query, reached(item.query.from, group[0] as Row));
    }
    return result;
  }

  /** The rows are those of one group, and agree on every selected field. */
  private project(paths: string[][], rows: Row[]): Record<string, unknown> {
    const [row = {}] = rows;
    const isField = (name: string) => !this.toOne.has(name) && !this.toMany.has(name);
    const names = paths.flatMap(([name = '*']) => (name === '*' ? Object.keys(row).filter(isField) : [name]));
    const entries = names.map((name) => {
      const rest = paths.filter(([first]) => first === name).map((path) => path.slice(1));
      if (isField(name)) return [name, row[name]];
      if (this.toMany.has(name)) return [name, (row[name] as Row[]).map((child) => this.project(rest, [child]))];
      const related = rows.flatMap((each) => (each[name] as Row | null) ?? []);
      return [name, related.length > 0 ? this.project(rest, related) : null];
    });
    return Object.fromEntries(entries);
  }

  /** Every way to choose one child for each to-many in the terms. */
  private choices(terms: Term[], row: Row): Chosen[] {
    const pathsIn = (term: Term): string[][] =>
      term.is === 'path' ? [term.names] : term.is === 'apply' ? term.operands.flatMap(pathsIn) : [];
    let all: Chosen[] = [{}];
    for (const names of terms.flatMap(pathsIn)) {
      for (const [index, name] of names.entries()) {
        const start = names.slice(0, index + 1);
        if (!this.toMany.has(name) || all[0]?.[start.join()]) continue;
        all = all.flatMap((chosen) =>
          ((read(start, row, chosen) ?? []) as Row[]).map((child) => ({ ...chosen, [start.join()]: child })),
        );
      }
    }
    return all;
  }

  private valueOf(term: Term, row: Row, chosen: Chosen = {}, group?: Row[]): Found {
    switch (term.is) {
      case 'value':
        return term.value;
      case 'path':
        return read(term.names, row, chosen);
      case 'exists':
        return reached(term.names, row).some((child) => !term.where || this.valueOf(term.where, child) === true);
      case 'aggregate': {
        const { operand } = term;
        const values = (group ?? [row]).flatMap((each) =>
          operand ? this.choices([operand], each).map((child) => this.valueOf(operand, each, child)) : [each],
        );
        return total(
          term.name,
          (term.distinct ? [...new Set(values)] : values).filter((value) => value !== null) as number[],
        );
      }
      default: {
        if (term.pattern === ':currentUserId') return this.context.userId ?? null;
        const result = (child: Chosen) => {
          const operands = term.operands.map((each) => this.valueOf(each, row, child, group));
          const takesDate = /^(year|month)\(/.test(term.pattern);
          return operate(
            term.pattern,
            takesDate ? operands.map((each) => dateIn(this.context.timeZone ?? 'UTC', each)) : operands,
          );
        };
        if (term.is !== 'predicate') return result(chosen);
        const ways = this.choices(term.operands, row);
        const crossesNone = ways.length === 1 && Object.keys(ways[0] ?? {}).length === 0;
        return crossesNone ? result({}) : ways.some((child) => result(child) === true);
      }
    }
  }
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
