import { binDirForTests } from '../dist/platform/config/load-settings.js';
import { startEmbeddedPostgres } from '../dist/platform/database/embedded/embedded-postgres.js';

/** Starts one server for all of an application's tests. Each `startTestApp` makes its own database on it. */
export default async function startPostgres() {
  if (process.env.TEST_DATABASE_URL) return;
  globalThis.testPostgres = await startEmbeddedPostgres({ dataDir: null, binDir: binDirForTests() });
  process.env.TEST_DATABASE_URL = globalThis.testPostgres.url;
}
