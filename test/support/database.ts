import { randomBytes } from 'node:crypto';
import pg from 'pg';

export interface TestDatabase {
  readonly url: string;
  drop(): Promise<void>;
}

/** Runs SQL on a connection of its own, and returns the rows of its last statement. */
export async function runSql(url: string, sql: string, values?: unknown[]): Promise<pg.QueryResultRow[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return [await client.query(sql, values)].flat().at(-1)?.rows ?? [];
  } finally {
    await client.end();
  }
}

/** An empty database on the run's server, with the same encoding and collation on any server. */
export async function createTestDatabase(): Promise<TestDatabase> {
  const server = process.env.TEST_DATABASE_URL;
  if (!server) throw new Error('No test server is running: start the tests with `npm test`.');
  const name = `keelson_test_${randomBytes(6).toString('hex')}`;
  await runSql(
    server,
    `create database ${name} template template0 encoding 'UTF8' locale 'C' locale_provider icu icu_locale 'und'`,
  );
  const url = new URL(server);
  url.pathname = name;
  return {
    url: url.href,
    drop: async () => void (await runSql(server, `drop database if exists ${name} with (force)`)),
  };
}
