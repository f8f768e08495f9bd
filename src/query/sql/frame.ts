import { quoteIdentifier, quoteLiteral } from '../../catalog/identifiers.js';
import type { ColumnPair, EntityModel } from '../../catalog/model.js';
import { anchorsOf } from '../plan/paths.js';
import type { Aggregate, Column, Groups, Rows, Source, Table, Value } from '../plan/plan.js';
import { always, conjuncts, mayRaise } from '../plan/values.js';
import type { Builder } from './builder.js';
import { columnSql } from './json.js';
import { aggregateSql, operationSql } from './operators.js';

export type ReadColumn = (column: Column) => string;

export function valueSql(builder: Builder, value: Value, read: ReadColumn): string {
  switch (value.kind) {
    case 'column':
      return read(value);
    case 'input':
      return builder.placeholder(value);
    case 'constant':
      return String(value.value);
    case 'operation': {
      const operands = value.operands.map((operand) => valueSql(builder, operand, read));
      return builder.bounded(operationSql(value, operands));
    }
    case 'exists': {
      const children = Frame.over(builder, value.over, read);
      children.require(value.operands[0]);
      return `exists (select ${children.clauses()})`;
    }
    case 'aggregate':
      return overChildren(builder, value, read, (operand) => aggregateSql(value, operand));
  }
}

function overChildren(builder: Builder, value: Aggregate, read: ReadColumn, call: (operand: string) => string): string {
  const children = Frame.over(builder, value.over, read);
  const operand = children.sql(value.operands[0] ?? always);
  return `(select ${call(operand)} ${children.clauses()})`;
}

/**
 * The FROM and WHERE of one SELECT. A to-one is joined when a column of it is first read, and a to-many is only ever
 * opened in a subquery, so no join multiplies rows.
 */
export class Frame {
  private readonly aliases = new Map<string, string>();
  private readonly from: string[] = [];
  private readonly conditions: string[] = [];

  constructor(
    readonly builder: Builder,
    private readonly outer?: ReadColumn,
  ) {}

  /** `anchors` tie the rows of a list to its parent. */
  static of(builder: Builder, { source, where }: Rows, anchors: readonly string[] = []): Frame {
    const frame = new Frame(builder);
    if (source.kind === 'groups') frame.add(source, builder.alias(), groupsSql(builder, source, anchors));
    const rest = source.kind === 'table' ? frame.open(source, anchors, conjuncts(where)) : [where];
    for (const condition of rest) frame.require(condition);
    return frame;
  }

  static over(builder: Builder, tables: readonly Table[], outer: ReadColumn): Frame {
    const frame = new Frame(builder, outer);
    for (const table of tables) frame.open(table, anchorsOf(table).map(frame.read), []);
    return frame;
  }

  /** One row of the table, with only these columns, from which its to-ones are joined as usual. */
  static standIn(builder: Builder, table: Table, columns: readonly (readonly [name: string, sql: string])[]): Frame {
    const frame = new Frame(builder);
    const list = columns.map(([name, sql]) => `${sql} as ${quoteIdentifier(name)}`);
    frame.add(table, builder.alias(), `(select ${list.join(', ')})`);
    return frame;
  }

  /** A condition on a row that the enclosing statement already has under an alias. */
  static conditionOn(builder: Builder, table: Table, alias: string, condition: Value): string {
    const frame = new Frame(builder);
    frame.aliases.set(table.id, alias);
    const sql = frame.sql(condition);
    if (frame.from.length === 0) return `(${sql} is true)`;
    return `exists (select from (select) ${builder.alias()} ${frame.from.join(' ')} where ${sql})`;
  }

  readonly read: ReadColumn = (column) => {
    const alias = this.aliasOf(column.source);
    if (alias) return columnSql(alias, column.column, column.field);
    if (this.outer) return this.outer(column);
    throw new Error(`${column.source.id} is out of reach.`);
  };

  sql(value: Value): string {
    return valueSql(this.builder, value, this.read);
  }

  require(condition: Value): void {
    if (condition !== always) this.conditions.push(this.sql(condition));
  }

  /** Call it last: reading a column may add a join. */
  clauses(...further: readonly string[]): string {
    const conditions = [...this.conditions, ...further];
    return `from ${this.from.join(' ')}${conditions.length > 0 ? ` where ${conditions.join(' and ')}` : ''}`;
  }

  private aliasOf(source: Source): string | undefined {
    const known = this.aliases.get(source.id);
    if (known || source.kind === 'groups' || !source.via || source.via.relation.many) return known;
    if (!this.reaches(source.via.parent)) return undefined;
    const anchors = anchorsOf(source).map(this.read);
    const alias = this.builder.tableAlias();
    const on = equal(alias, source.via.relation.link.on, anchors);
    this.from.push(
      this.isFenced(source)
        ? `left join ${this.fence(source, anchors, [])} ${alias} on true`
        : `left join ${this.visibleRows(source)} ${alias} on ${on.join(' and ')}`,
    );
    this.aliases.set(source.id, alias);
    return alias;
  }

  private reaches({ id, via }: Table): boolean {
    return this.aliases.has(id) || (via !== undefined && !via.relation.many && this.reaches(via.parent));
  }

  /** Adds a table, and gives back those of the conditions that it did not apply. */
  private open(table: Table, anchors: readonly string[], conditions: readonly Value[]): readonly Value[] {
    if (!this.isFenced(table)) {
      this.openPlainly(table, anchors);
      return conditions;
    }
    const harmless = conditions.filter((condition) => !mayRaise(condition));
    this.add(table, this.builder.alias(), this.fence(table, anchors, harmless));
    return conditions.filter(mayRaise);
  }

  private openPlainly(table: Table, anchors: readonly string[]): string {
    const alias = this.builder.tableAlias();
    this.add(table, alias, this.visibleRows(table));
    const link = table.via?.relation.link;
    if (link?.kind === 'table') {
      const between = this.builder.tableAlias();
      const near = link.onward.map((pair) => `${between}.${quoteIdentifier(pair.near)}`);
      this.from.push(`join ${link.table} ${between} on ${equal(alias, link.onward, near).join(' and ')}`);
      this.conditions.push(...equal(between, link.on, anchors));
    } else if (link) {
      this.conditions.push(...equal(alias, link.on, anchors));
    }
    return alias;
  }

  private add(source: Source, alias: string, rows: string): void {
    this.from.push(`${this.from.length > 0 ? 'cross join ' : ''}${rows} ${alias}`);
    this.aliases.set(source.id, alias);
  }

  /** The one place where an entity's table is named, so no statement can have it without its row rule. */
  private visibleRows({ entity, rule }: Table): string {
    if (!rule) return rowsOf(entity);
    const frame = new Frame(this.builder);
    const alias = frame.openPlainly(rule.table, []);
    frame.require(rule.condition);
    return `(select ${alias}.* ${frame.clauses()})`;
  }

  private isFenced({ rule, via }: Table): boolean {
    // A link table also holds the links of hidden rows, which must not decide whether an expression is evaluated.
    const hasHiddenLinks = via?.relation.link.kind === 'table' && via.parent.rule !== undefined;
    return this.builder.fenced && (rule !== undefined || hasHiddenLinks);
  }

  /** PostgreSQL moves nothing into a subquery that has an offset, so what is outside meets only visible rows. */
  private fence(table: Table, anchors: readonly string[], harmless: readonly Value[]): string {
    const frame = new Frame(this.builder);
    const alias = frame.openPlainly(table, anchors);
    for (const condition of harmless) frame.require(condition);
    return `lateral (select ${alias}.* ${frame.clauses()} offset 0)`;
  }
}

function rowsOf({ table, discriminator }: EntityModel): string {
  if (!discriminator) return table;
  const values = discriminator.values.map(quoteLiteral).join(', ');
  return `(select * from ${table} where ${quoteIdentifier(discriminator.column)}::text in (${values}))`;
}

function equal(alias: string, pairs: readonly ColumnPair[], near: readonly string[]): string[] {
  return pairs.map(({ far }, index) => `${alias}.${quoteIdentifier(far)} = ${near[index]}`);
}

/** Keys and operands are computed row by row first, so that PostgreSQL never has to match two expressions. */
function groupsSql(builder: Builder, { of, keys, aggregates }: Groups, anchors: readonly string[]): string {
  const frame = Frame.of(builder, of, anchors);
  const rows = builder.alias();
  const perRow = keys.map((key, index) => `${frame.sql(key)} as k${index}`);
  const keyColumns = keys.map((_, index) => `${rows}.k${index}`);
  const totals = aggregates.map((aggregate, index) => {
    const [operand] = aggregate.operands;
    const column = `${rows}.a${index}`;
    if (!operand) return aggregateSql(aggregate);
    if (aggregate.over.length === 0) {
      perRow.push(`${frame.sql(operand)} as a${index}`);
      return aggregateSql(aggregate, column);
    }
    // What is distinct among all the children of a group cannot be told from each row's total, only from their values.
    perRow.push(
      `${overChildren(builder, aggregate, frame.read, (each) => `array_agg(${each}::text)::text`)} as a${index}`,
    );
    const total = aggregateSql(aggregate, `child::${operand.type.sql}`);
    return `(select ${total} from unnest(array_agg(${column})) children, unnest(children::text[]) child)`;
  });
  const columns = [...keyColumns, ...totals.map((total, index) => `${total} as a${index}`)];
  const groupBy = keyColumns.join(', ') || '()';
  return `(select ${columns.join(', ')} from (select ${perRow.join(', ')} ${frame.clauses()}) ${rows} group by ${groupBy})`;
}
