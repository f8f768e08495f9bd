import { quoteIdentifier } from '../../catalog/identifiers.js';
import type { Action, EntityModel } from '../../catalog/model.js';
import { column, fieldBehind, keyColumns } from '../sql.js';
import type { Batch, Session } from './batch.js';
import type { Cell } from './write.js';

/** A row of a result, with the position (from 0) of the input that it answers. */
export type Answered<T = object> = T & { readonly '#': number };

export const position = '(i.n - 1)::int as "#"';

/** Collects the values of one statement while its text is written. */
export class Statement {
  private readonly values: unknown[] = [];

  constructor(private readonly session: Session) {}

  bind(value: unknown): string {
    return `$${this.values.push(value)}`;
  }

  /** The caller's row rule, as a condition on `alias` that is never null. */
  rule(entity: EntityModel, action: Action, alias: string): string {
    const { queries, caller } = this.session;
    const { sql, values } = queries.rowRule(caller, entity, action, alias, this.values.length + 1);
    this.values.push(...values);
    return `(${sql})`;
  }

  /** Columns of cells as the table `i`, with the text columns c0, c1, … and the row number n. */
  input(columns: readonly (readonly Cell[])[]): string {
    const arrays = columns.map((cells) => `${this.bind(cells)}::text[]`);
    return `unnest(${arrays.join(', ')}) with ordinality as i(${columns.map((_, at) => `c${at}`).join(', ')}, n)`;
  }

  /** `i` joined with `t`, the rows of an entity whose columns hold these cells. */
  find(entity: EntityModel, names: readonly string[], wanted: readonly (readonly Cell[])[]): string {
    const input = this.input(transposed(wanted, names.length));
    return `${input} join ${entity.table} t on ${matching(entity, names)}`;
  }

  /** The same, for the rows of a batch that are locked or stored. */
  findStored({ entity, rows }: Pick<Batch, 'entity' | 'rows'>): string {
    const names = keyColumns(entity);
    return this.find(
      entity,
      names,
      rows.map((row) => names.map((name) => row.stored[name] ?? null)),
    );
  }

  run<Row extends object>(text: string): Promise<Row[]> {
    return this.session.transaction.query<Row>(text, this.values);
  }
}

/** The input's column number `at`, as the type of one of the entity's columns. */
export function inputAs(entity: EntityModel, name: string, at: number): string {
  return `i.c${at}::${fieldBehind(entity, name).sqlType}`;
}

export function matching(entity: EntityModel, names: readonly string[]): string {
  return names.map((name, at) => `${column('t', name)} = ${inputAs(entity, name, at)}`).join(' and ');
}

export function asCells(names: readonly string[]): string {
  return [...new Set(names)].map((name) => `${column('t', name)}::text as ${quoteIdentifier(name)}`).join(', ');
}

export function transposed(rows: readonly (readonly Cell[])[], width: number): Cell[][] {
  return Array.from({ length: width }, (_, at) => rows.map((cells) => cells[at] ?? null));
}

/** The columns by which an entity's rows are found, those to which other rows point, and those that its relations share. */
export function anchorColumns(entity: EntityModel): string[] {
  const ofRelations = entity.relations.flatMap(({ link, target, sharedColumns }) => {
    if (link.kind !== 'outgoing') return link.on.map((pair) => pair.near);
    return [...sharedColumns.keys(), ...(target.table === entity.table ? link.on.map((pair) => pair.far) : [])];
  });
  return [...new Set([...fixedColumns(entity), ...ofRelations])];
}

/** The columns that a SET never changes. */
export function fixedColumns(entity: EntityModel): string[] {
  return entity.fields.filter((field) => field.immutable || entity.key.includes(field)).map((field) => field.column);
}
