import type { Readers } from '../../platform/database/readers.js';
import type { Statement, TextRow } from '../../platform/database/statement.js';
import type { Transaction } from '../../platform/database/transaction.js';
import { column } from '../sql.js';
import type { LoggedTable } from './logged-tables.js';

/** Whole rows as text, before and after a transaction. */
export interface ChangedRows {
  readonly oldRows: readonly string[];
  readonly newRows: readonly string[];
}

/** SQL that picks rows of the table `t`. */
type Condition = Statement;
type Side = (statement: Statement) => Promise<TextRow[]>;

/** One version of a row: its place, the transaction that wrote it, and the partition that holds it. */
const version = `ctid::text, concat_ws(' ', ctid, xmin, tableoid)`;
const wholeRow = 'row(t.*)::text';

export const allRows: Condition = { text: 'true', values: [] };

/**
 * Finds what an open transaction did to a table. Until it commits, the versions that it wrote are seen by it alone, and
 * those that it replaced or deleted by everyone else.
 */
export class VersionComparison {
  private readonly inside: Side;
  private readonly outside: Side;

  constructor(transaction: Transaction, readers: Readers) {
    this.inside = (statement) => transaction.read(statement);
    this.outside = (statement) => readers.rows(statement);
  }

  /** The rows whose `columns` hold one of these keys of the table `keyed`. */
  async rowsWith(columns: readonly string[], keyed: LoggedTable, keys: readonly TextRow[]): Promise<Condition> {
    if (keys.length === 0) return { text: 'false', values: [] };
    // An entity may declare another type than its column has, such as text for uuid, with which no index is used.
    const types = await this.inside({
      text: `select format_type(atttypid, atttypmod) from unnest($2::text[]) with ordinality as key (name, n)
        join pg_attribute on attrelid = $1::regclass and attname = name order by n`,
      values: [keyed.table, keyed.key],
    });
    const lists = types.map(([type], at) => `unnest($${at + 1}::text[])::${type}`);
    return {
      text: `(${columns.map((name) => column('t', name)).join(', ')}) in (select ${lists.join(', ')})`,
      values: columns.map((_, at) => keys.map((key) => key[at])),
    };
  }

  async changedRows({ table }: LoggedTable, among: Condition): Promise<ChangedRows> {
    const texts = (versions: readonly TextRow[]): string[] => versions.map(([, , text]) => text ?? '');
    const text = `select ${version} from ${table} t where age(xmin) <= 0 and ${among.text}`;
    const recent = await this.inside({ ...among, text });
    const oldRows = await this.replaced(table, among, wholeRow);
    const own = without(recent, await seenBy(this.outside, table, recent));
    return { oldRows: texts(oldRows), newRows: texts(await seenBy(this.inside, table, own, wholeRow)) };
  }

  async replacedKeys({ table, key }: LoggedTable, among: Condition): Promise<TextRow[]> {
    const columns = key.map((name) => `${column('t', name)}::text`).join(', ');
    const keys = (await this.replaced(table, among, columns)).map((found) => found.slice(2));
    return keys.filter((cells) => !cells.includes(null));
  }

  private async replaced(table: string, among: Condition, select: string): Promise<TextRow[]> {
    const text = `select ${version}, xmin from ${table} t where xmax::text <> '0' and ${among.text}`;
    const touched = await this.outside({ ...among, text });
    // Others commit meanwhile. A version that one side still sees after the other has missed it is not their doing.
    const hidden = without(await this.inSnapshot(touched), await seenBy(this.inside, table, touched));
    return seenBy(this.outside, table, hidden, select);
  }

  /** Above READ COMMITTED, a row that was added after the transaction began is hidden from it without having been removed. */
  private async inSnapshot(versions: readonly TextRow[]): Promise<TextRow[]> {
    if (versions.length === 0) return [];
    const later = await this.inside({
      text: `select x from unnest($1::xid[]) as x
        where current_setting('transaction_isolation') <> 'read committed' and not pg_visible_in_snapshot(
          greatest(pg_current_xact_id()::text::bigint - age(x), 3)::text::xid8, pg_current_snapshot())`,
      values: [[...new Set(versions.map(([, , writer]) => writer))]],
    });
    const writers = new Set(later.flat());
    return versions.filter(([, , writer = null]) => !writers.has(writer));
  }
}

/** Those of the versions that this side sees, each followed by the values of `select`. */
async function seenBy(side: Side, table: string, versions: readonly TextRow[], select = 'null'): Promise<TextRow[]> {
  if (versions.length === 0) return [];
  const wanted = new Set(versions.map(([, id]) => id));
  const text = `select ${version}, ${select} from ${table} t where ctid = any ($1::tid[])`;
  return (await side({ text, values: [versions.map(([place]) => place)] })).filter(([, id]) => wanted.has(id));
}

function without(versions: readonly TextRow[], others: readonly TextRow[]): TextRow[] {
  const ids = new Set(others.map(([, id]) => id));
  return versions.filter(([, id]) => !ids.has(id));
}
