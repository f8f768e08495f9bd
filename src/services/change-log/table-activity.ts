import type { Queryable } from '../../platform/database/transaction.js';
import type { LoggedTable } from './logged-tables.js';

/** Row operations, including those that a rollback to a savepoint undid. */
export interface Counts {
  readonly inserted: number;
  readonly updated: number;
  readonly deleted: number;
}

/** What PostgreSQL says about a table and this connection's writes to it, partitions included. */
export interface TableActivity extends Counts {
  /** As `LoggedTable` spells it. */
  readonly table: string;
  readonly schema: string;
  readonly name: string;
  /** The name without its schema finds this table. */
  readonly visible: boolean;
  /** Rules, row security or a missing privilege could make a statement fail once it has a RETURNING. */
  readonly takesReturning: boolean;
  /** `track_counts` is off, so the counts stay at zero, and this transaction has run a statement that may write to it. */
  readonly uncounted: boolean;
}

/** The counts include earlier transactions that the server has not yet added to its statistics, so only differences tell. */
export function activityOf(
  tables: readonly Pick<LoggedTable, 'table'>[],
  transaction: Queryable,
): Promise<TableActivity[]> {
  const sum = (what: string): string => `sum(pg_stat_get_xact_tuples_${what}(part))::float8 as ${what}`;
  return transaction.query<TableActivity>(
    `with recursive parts ("table", root, part) as (
      select name, to_regclass(name)::oid, to_regclass(name)::oid from unnest($1::text[]) as name
      union select "table", root, inhrelid from parts join pg_inherits on inhparent = part
    ), sums as (
      select "table", root, ${sum('inserted')}, ${sum('updated')}, ${sum('deleted')} from parts group by "table", root
    )
    select "table", inserted, updated, deleted, nspname as schema, relname as name, pg_table_is_visible(root) as visible,
      not relhasrules and not row_security_active(root) and has_table_privilege(root, 'select') as "takesReturning",
      not current_setting('track_counts')::boolean
        and root in (select relation from pg_locks where pid = pg_backend_pid() and mode = 'RowExclusiveLock') as uncounted
    from sums join pg_class c on c.oid = root and relkind in ('r', 'p') join pg_namespace n on n.oid = relnamespace`,
    [tables.map(({ table }) => table)],
  );
}

export function countsSince(before: Counts | undefined, now: Counts): Counts {
  return {
    inserted: now.inserted - (before?.inserted ?? 0),
    updated: now.updated - (before?.updated ?? 0),
    deleted: now.deleted - (before?.deleted ?? 0),
  };
}
