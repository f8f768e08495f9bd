import type { Selection, SortKey, Value } from '../plan/plan.js';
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
