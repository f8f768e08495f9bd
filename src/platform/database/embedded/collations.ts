import type pg from 'pg';
import { StartupError } from '../../errors/startup-error.js';
import type { Log } from '../../logging/log.js';
import { withConnection } from '../connect.js';

const outdatedDatabases = `
  select datname as name, quote_ident(datname) as identifier from pg_database
  where datallowconn and datlocprovider = 'i' and not pg_is_in_recovery()
    and datcollversion <> pg_database_collation_actual_version(oid)`;

const refreshNamedCollations = `
  do $$ declare outdated regcollation; begin
    for outdated in
      select oid from pg_collation where collprovider = 'i' and collversion <> pg_collation_actual_version(oid)
    loop
      execute format('alter collation %s refresh version', outdated);
    end loop;
  end $$`;

interface Database {
  readonly name: string;
  readonly identifier: string;
}

/**
 * Builds of one PostgreSQL version come with different versions of ICU, which sort some text differently. An index
 * that was sorted by another one misses rows and admits duplicates, and PostgreSQL only warns of it. So the indexes are
 * rebuilt before the data is used. The new version is recorded last, so that an interrupted rebuild is repeated.
 */
export function refreshCollations(url: string, log?: Pick<Log, 'info'>): Promise<void> {
  return withConnection(url, async (client) => {
    // Starts that share the server wait here for the first one's rebuild. The lock ends with the connection.
    await client.query(`select pg_advisory_lock(hashtext('keelson collations'))`);
    for (const database of (await client.query<Database>(outdatedDatabases)).rows) {
      log?.info({ database: database.name }, 'rebuilding indexes for another version of ICU');
      const address = new URL(url);
      address.pathname = encodeURI(database.name);
      await withConnection(address.href, (connection) => rebuild(connection, database));
    }
  });
}

async function rebuild(client: pg.ClientBase, { name, identifier }: Database): Promise<void> {
  try {
    await client.query(`reindex database ${identifier}`);
  } catch (cause) {
    throw new StartupError(
      `The indexes of the embedded database ${name} could not be rebuilt for this PostgreSQL's version of ICU ` +
        `(${(cause as Error).message}). No row was changed. Set database.binDir to the programs that last opened it, ` +
        'and correct the rows there.',
      { cause },
    );
  }
  await client.query(refreshNamedCollations);
  await client.query(`alter database ${identifier} refresh collation version`);
}
