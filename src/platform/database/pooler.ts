import type { Settings } from '../config/settings.js';
import { isBehindPooler, withConnection } from './connect.js';

/** Settles `database.pooler: auto`. */
export async function withPoolerDetected(settings: Settings, url: string): Promise<Settings> {
  if (settings.database.pooler !== 'auto') return settings;
  return { ...settings, database: { ...settings.database, pooler: await withConnection(url, isBehindPooler) } };
}
