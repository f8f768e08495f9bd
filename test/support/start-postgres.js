import { register } from 'node:module';

/** One server for the whole run. Each test file makes its own databases on it. */
export default async function startPostgres() {
  if (process.env.TEST_DATABASE_URL) return;
  register('./typescript-hooks.js', import.meta.url);
  const { startEmbeddedPostgres } = await import('../../src/platform/database/embedded/embedded-postgres.js');
  const { binDirForTests } = await import('../../src/platform/config/load-settings.js');
  globalThis.testPostgres = await startEmbeddedPostgres({ dataDir: null, binDir: binDirForTests() });
  process.env.TEST_DATABASE_URL = globalThis.testPostgres.url;
}
