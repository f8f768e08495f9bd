import { startApp, type StartOptions, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { library, librarySql, resetLibrary } from './library.js';

/** Starts the library once for a file, and gives each test the same few rows. */
export function useLibrary({ domain = [], sql = '', settings }: StartOptions = {}) {
  const world = {} as { app: TestApp; admin: HttpClient; power: HttpClient; user: HttpClient };
  beforeAll(async () => {
    const app = await startApp({ domain: [...library, ...domain], sql: librarySql + sql, settings });
    Object.assign(world, {
      app,
      admin: await app.as('admin'),
      power: await app.as('power'),
      user: await app.as('user'),
    });
  });
  beforeEach(() => world.app.sql(resetLibrary));
  afterAll(() => world.app.close());
  return world;
}

/** The first column of each row. */
export async function column(app: TestApp, sql: string) {
  return (await app.sql(sql)).map((row) => Object.values(row)[0]);
}
