import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { Statement } from './split-statements.js';
import { identifierPattern, tableNamePattern } from './sql-outline.js';

const concurrentIndex = new RegExp(
  String.raw`^create (?:unique )?index concurrently (?:if not exists )?(?:(${identifierPattern}) )?on (?:only )?(${tableNamePattern})`,
  'iu',
);

interface InvalidIndex {
  readonly name: string;
  /** The statement is about to create an index of this name. */
  readonly isWanted: boolean;
}

/**
 * Runs one statement. A `create index concurrently` that fails leaves an invalid index, which slows or refuses writes
 * and which `if not exists` would take for a finished one. So that index is dropped, after a failure and before a try.
 */
export async function runCleaningUpIndexes(client: pg.Client, { sql, outline }: Statement): Promise<void> {
  const [, index, table] = concurrentIndex.exec(outline) ?? [];
  if (table === undefined) return void (await client.query(sql));
  const invalidIndexes = async (): Promise<InvalidIndex[]> => {
    await waitForBuilds(client, table);
    const { rows } = await client.query<InvalidIndex>(
      `select indexrelid::regclass::text as name, coalesce(relname = (parse_ident($2))[1]::name, false) as "isWanted"
       from pg_index join pg_class on pg_class.oid = indexrelid
       where indrelid = to_regclass($1) and not indisvalid and relkind = 'i'`,
      [table, index ?? null],
    );
    return rows;
  };
  const drop = async (indexes: readonly InvalidIndex[]): Promise<void> => {
    for (const { name } of indexes) await client.query(`drop index concurrently if exists ${name}`);
  };
  const before = await invalidIndexes();
  await drop(before.filter(({ isWanted }) => isWanted));
  try {
    await client.query(sql);
  } catch (error) {
    const isLeftOver = ({ name, isWanted }: InvalidIndex): boolean =>
      isWanted || !before.some((other) => other.name === name);
    // The statement's own error is the one to report. If the connection is gone, the next try drops the index.
    await invalidIndexes()
      .then((after) => drop(after.filter(isLeftOver)))
      .catch(() => undefined);
    throw error;
  }
}

/** An index is also invalid while it is being built, and behind a pooler a build can outlive the client that began it. */
async function waitForBuilds(client: pg.Client, table: string): Promise<void> {
  const builds =
    'select from pg_stat_progress_create_index where relid = to_regclass($1) and datname = current_database()';
  while ((await client.query(builds, [table])).rowCount !== 0) await sleep(200);
}
