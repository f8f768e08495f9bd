import type { Settings } from '../config/settings.js';
import { withConnection } from './connect.js';

/** Settles `database.pooler: auto`. A pooler greets a client with a process id of its own making. */
export async function withPoolerDetected(settings: Settings, url: string): Promise<Settings> {
  if (settings.database.pooler !== 'auto') return settings;
  const pooler = await withConnection(url, async (client) => {
    const { rows } = await client.query<{ pid: number }>('select pg_backend_pid() as pid');
    return rows[0]?.pid !== Reflect.get(client, 'processID');
  });
  return { ...settings, database: { ...settings.database, pooler } };
}
