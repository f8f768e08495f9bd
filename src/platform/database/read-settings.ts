import type pg from 'pg';
import { formatSettings } from './connection-pool.js';
import { noticeClosedConnection } from './read-watch.js';
import type { Trip } from './shared-trips.js';
import { roundTrip, type Statement, type TextRow } from './statement.js';

/** SQL that makes a connection read-only, with these settings. */
export function session(settings: readonly string[]): string {
  const assignments = ['default_transaction_read_only = on', ...settings].map((setting) => `set ${setting}`);
  return [formatSettings, ...assignments, noticeClosedConnection('session')].join('; ');
}

/** Statements that begin a read-only transaction with these settings. */
export function begin(settings: readonly string[]): string[] {
  const assignments = settings.map((setting) => `set local ${setting}`);
  return ['begin read only', ...assignments, noticeClosedConnection('transaction')];
}

const withoutValues = (text: string): Statement => ({ text, values: [] });

/** The whole transaction is one round trip, unless it fails: the server then skips its rollback too. */
export async function inTransaction(
  client: pg.PoolClient,
  begin: readonly string[],
  statements: Trip,
): Promise<TextRow[][]> {
  try {
    const results = await roundTrip(client, [...begin.map(withoutValues), ...statements, withoutValues('rollback')]);
    return results.slice(begin.length, -1);
  } catch (error) {
    await client.query('rollback');
    throw error;
  }
}
