import { anchorsOf } from '../plan/paths.js';
import type { Selection, SortKey, Table, Value } from '../plan/plan.js';
import { fixedValueOf, hasAtMostOneRow } from '../plan/traits.js';
import { always } from '../plan/values.js';
import type { Builder } from './builder.js';
import { Frame, valueSql, type ReadColumn } from './frame.js';

/**
 * The rows of a selection after its filter, order and limit, as a subquery of plain columns. The answer is built on
 * top of it, so nothing is built, and nothing can fail, for a row that is left out.
 */
export class FinishedRows {
  readonly alias: string;
  private readonly frame: Frame;
  private readonly exported = new Map<string, string>();

  constructor(
    readonly builder: Builder,
    private readonly selection: Selection,
    anchors: readonly string[] = [],
  ) {
    this.frame = Frame.of(builder, selection, anchors);
    this.alias = builder.alias();
  }

  sql(value: Value): string {
    return valueSql(this.builder, value, this.read);
  }

  /** A value that is computed before the sorting. */
  early(value: Value): string {
    return `${this.alias}.${this.export(this.frame.sql(value))}`;
  }

  /**
   * A frame of its own for a to-one that is the same in all the rows. PostgreSQL then looks it up by its key and writes
   * its JSON once, where a join would do that for each row, or hash a whole table for the sake of one.
   */
  sharedFrame(toOne: Table): Frame | undefined {
    const { selection } = this;
    const { source } = selection;
    if (source.kind !== 'table' || toOne.via?.parent.id !== source.id) return undefined;
    const columns: [string, Value][] = [];
    for (const anchor of anchorsOf(toOne)) {
      const value = hasAtMostOneRow(selection) ? anchor : fixedValueOf(selection, anchor);
      if (!value) return undefined;
      columns.push([anchor.column, value]);
    }
    return Frame.standIn(
      this.builder,
      source,
      columns.map(([name, value]) => [name, this.sql(value)]),
    );
  }

  /** Call it last. Each of the `ranges` is a further condition, and is read by itself. */
  subquery(ranges: readonly Value[] = [always]): string {
    const { order, limit, offset } = this.selection;
    const sorted = order.map((key) => `${this.export(this.frame.sql(key.value))}${direction(key)}`);
    const tail = [
      sorted.length > 0 ? ` order by ${sorted.join(', ')}` : '',
      limit === undefined ? '' : ` limit ${limit}`,
      offset ? ` offset ${offset}` : '',
    ].join('');
    const conditions = ranges.map((range) => (range === always ? [] : [this.frame.sql(range)]));
    const columns = [...this.exported].map(([sql, name]) => `${sql} as ${name}`).join(', ');
    const selects = conditions.map((further) => `(select ${columns} ${this.frame.clauses(...further)}${tail})`);
    return selects.length === 1 ? selects.join() : `(${selects.join(' union all ')}${tail})`;
  }

  private readonly read: ReadColumn = (column) => this.early(column);

  private export(sql: string): string {
    const name = this.exported.get(sql) ?? `c${this.exported.size}`;
    this.exported.set(sql, name);
    return name;
  }
}

function direction({ descending, nullsFirst }: SortKey): string {
  const nulls = nullsFirst === descending ? '' : ` nulls ${nullsFirst ? 'first' : 'last'}`;
  return `${descending ? ' desc' : ''}${nulls}`;
}
