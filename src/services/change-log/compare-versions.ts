import type { Readers } from '../../platform/database/readers.js';
import type { Statement, TextRow } from '../../platform/database/statement.js';
import type { Transaction } from '../../platform/database/transaction.js';
import type { LoggedTable } from './logged-tables.js';

/** One version of a row: its place, the transaction that wrote it, and the partition that holds it. */
const version = `ctid::text, concat_ws(' ', ctid, xmin, tableoid)`;

/**
 * Records what a transaction did to tables that may carry no trigger. Until it commits, the versions that it wrote are
 * seen by it alone, and those that it replaced or deleted by everyone else. This reads each changed table twice.
 */
export async function recordByComparison(
  tables: readonly LoggedTable[],
  transaction: Transaction,
  readers: Readers,
): Promise<void> {
  const changed = await transaction.query<{ name: string }>(
    `select name from unnest($1::text[]) as name join pg_class c on c.oid = to_regclass(name) and c.relkind in ('r', 'p')
    where c.oid in (select relation from pg_locks where pid = pg_backend_pid() and mode = 'RowExclusiveLock')`,
    [tables.map(({ table }) => table)],
  );
  for (const logged of tables.filter(({ table }) => changed.some(({ name }) => name === table))) {
    const { table } = logged;
    const inside = (statement: Statement): Promise<TextRow[]> => transaction.read(statement);
    const outside = (statement: Statement): Promise<TextRow[]> => readers.rows(statement);
    const recent = await inside({ text: `select ${version} from ${table} where age(xmin) <= 0`, values: [] });
    const touched = await outside({
      text: `select ${version}, xmin from ${table} where xmax::text <> '0'`,
      values: [],
    });
    // Others commit meanwhile. A version that one side still sees after the other has missed it is not their doing.
    const hidden = without(await inSnapshot(touched, transaction), await seenBy(inside, table, touched));
    const oldRows = await seenBy(outside, table, hidden);
    const newRows = await seenBy(inside, table, without(recent, await seenBy(outside, table, recent)));
    const rows = (parameter: string): string =>
      `select (r).* from (select unnest(${parameter}::text[])::${table} as r offset 0) s`;
    await transaction.query(
      `with old_rows as (${rows('$1')}), new_rows as (${rows('$2')}), ${logged.comparison} select`,
      [oldRows, newRows].map((versions) => versions.map(([, , text]) => text)),
    );
  }
}

/** Those of the versions that this side sees, each with the row's text. */
async function seenBy(
  side: (statement: Statement) => Promise<TextRow[]>,
  table: string,
  versions: readonly TextRow[],
): Promise<TextRow[]> {
  if (versions.length === 0) return [];
  const wanted = new Set(versions.map(([, id]) => id));
  const text = `select ${version}, row(t.*)::text from ${table} t where ctid = any ($1::tid[])`;
  return (await side({ text, values: [versions.map(([place]) => place)] })).filter(([, id]) => wanted.has(id));
}

/** Above READ COMMITTED, a row that was added after the transaction began is hidden from it without having been removed. */
async function inSnapshot(versions: readonly TextRow[], transaction: Transaction): Promise<TextRow[]> {
  const later = await transaction.read({
    text: `select x from unnest($1::xid[]) as x
      where current_setting('transaction_isolation') <> 'read committed' and not pg_visible_in_snapshot(
        greatest(pg_current_xact_id()::text::bigint - age(x), 3)::text::xid8, pg_current_snapshot())`,
    values: [[...new Set(versions.map(([, , writer]) => writer))]],
  });
  const writers = new Set(later.flat());
  return versions.filter(([, , writer = null]) => !writers.has(writer));
}

function without(versions: readonly TextRow[], others: readonly TextRow[]): TextRow[] {
  const ids = new Set(others.map(([, id]) => id));
  return versions.filter(([, id]) => !ids.has(id));
}
