import pg from 'pg';
import { createDatabaseOn, type TestDatabase } from '../../src/testing/test-database.js';

export type { TestDatabase };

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

/** An empty database on the run's server. */
export async function createTestDatabase(): Promise<TestDatabase> {
  const server = process.env.TEST_DATABASE_URL;
  if (!server) throw new Error('No test server is running: start the tests with `npm test`.');
  return createDatabaseOn(server);
}
