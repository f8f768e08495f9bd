import type pg from 'pg';
import type { Settings } from '../config/settings.js';
import { withConnection } from './connect.js';

/** Settles `database.pooler: auto`. */
export async function withPoolerDetected(settings: Settings, url: string): Promise<Settings> {
  if (settings.database.pooler !== 'auto') return settings;
  const pooler = await withConnection(url, isBehindPooler);
  return { ...settings, database: { ...settings.database, pooler } };
}

/** A pooler greets a client with a process id of its own making. */
export async function isBehindPooler(client: pg.Client): Promise<boolean> {
  const { rows } = await client.query<{ pid: number }>('select pg_backend_pid() as pid');
  return rows[0]?.pid !== Reflect.get(client, 'processID');
}
