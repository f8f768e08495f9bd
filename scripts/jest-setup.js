import { loadSettings } from '../dist/platform/config/load-settings.js';
import { reachDatabase } from '../dist/wiring/database-server.js';

/** Starts one server for all of an application's tests. Each `startTestApp` makes its own database on it. */
export default async function startPostgres() {
  if (process.env.TEST_DATABASE_URL) return;
  const settings = loadSettings({ profile: 'test', env: {}, overrides: { database: { url: null } } });
  globalThis.testPostgres = await reachDatabase(settings);
  process.env.TEST_DATABASE_URL = globalThis.testPostgres.url;
}
