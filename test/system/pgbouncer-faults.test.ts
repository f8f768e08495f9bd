import { rmSync } from 'node:fs';
import {
  startEmbeddedPostgres,
  type EmbeddedPostgres,
} from '../../src/platform/database/embedded/embedded-postgres.js';
import { away, notesAndMethods, serving, statusOfEveryRoute, statusOfLongWork } from '../operations/every-route.js';
import { eventually } from '../support/eventually.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { freeze } from '../support/postgres-faults.js';
import { scratchFolder, stopProcesses } from '../support/server-process.js';
import { startPgBouncer } from './pgbouncer.js';

const folder = scratchFolder();
let postgres: EmbeddedPostgres;
let app: TestApp;
let user: HttpClient;
const untilServing = () => eventually(async () => expect(await statusOfEveryRoute(app, user)).toEqual(serving));

beforeAll(async () => {
  postgres = await startEmbeddedPostgres({ dataDir: null });
  // Every other limit is longer than a test may run, so only the query time limit can have ended a wait.
  const settings = { query: { timeoutSeconds: 2 }, database: { maxWaitSeconds: 600, statementTimeoutSeconds: 600 } };
  app = await startApp({ ...notesAndMethods, databaseUrl: await startPgBouncer(postgres.url, folder, 10), settings });
  user = await app.as('user');
});
beforeEach(untilServing);
afterAll(async () => {
  await app.close();
  await stopProcesses();
  await postgres.stop();
  rmSync(folder, { recursive: true });
});

test('a frozen database gives 503 on every route, though the pooler still takes logins', async () => {
  const thaw = await freeze(postgres);
  try {
    // The first round meets open connections, and the second a database that is known to be silent.
    for (let round = 0; round < 2; round++) expect(await statusOfEveryRoute(app, user)).toEqual(away);
  } finally {
    thaw();
  }
  await untilServing();
});

test('a method, an import and an export may take longer than the query time limit', async () => {
  expect(await statusOfLongWork(app, user, 5)).toEqual([200, 200, 200]);
});
