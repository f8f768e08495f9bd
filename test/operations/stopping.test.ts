import { once } from 'node:events';
import { connect } from 'node:net';
import pg from 'pg';
import { createTestDatabase, runSql, type TestDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { keelson, logIn, stopProcesses } from '../support/server-process.js';

let database: TestDatabase;
let blocker: pg.Client;

beforeEach(async () => {
  database = await createTestDatabase();
  blocker = new pg.Client(database.url);
  await blocker.connect();
});
afterEach(async () => {
  await blocker.end();
  await stopProcesses();
  await database.drop();
});

async function serverWithBlockedRequest(env: Record<string, string> = {}) {
  const server = keelson(['serve'], { ENV: 'test', DATABASE_URL: database.url, ...env });
  const admin = await logIn(await server.client(), 'admin');
  await blocker.query('begin; lock table keelson_change_events');
  const answer = admin.post('/api/query', { query: 'select count(*) from ChangeEvent' }).catch((error) => error);
  const waiting = `select from pg_stat_activity where wait_event_type = 'Lock' and datname = current_database()`;
  await eventually(async () => expect(await runSql(database.url, waiting)).toHaveLength(1));
  return { server, admin, answer };
}

test('SIGTERM finishes a running request, takes no new one, waits for no idle connection, and exits 0', async () => {
  const { server, admin, answer } = await serverWithBlockedRequest({ KEELSON_SERVER__SHUTDOWN_SECONDS: '600' });
  const silent = connect(Number(new URL(admin.url).port), '127.0.0.1').on('error', () => undefined);
  await once(silent, 'connect');
  const exit = server.stop();
  await server.printed(/stopping/);
  void server.stop();
  await expect(admin.get('/health/ready')).rejects.toThrow();
  await blocker.query('commit');
  expect(await answer).toMatchObject({ status: 200, body: [{ count: 0 }] });
  expect(await exit).toBe(0);
});

test('a request that outlasts server.shutdownSeconds is cut off', async () => {
  const { server, answer } = await serverWithBlockedRequest({ KEELSON_SERVER__SHUTDOWN_SECONDS: '0.1' });
  expect(await server.stop()).toBe(0);
  expect(await answer).toMatchObject({ code: 'ECONNRESET' });
  expect(server.stdout).toMatch(/"requests":1,.*cut off/);
});
