import { createTestDatabase, runSql, type TestDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { TcpProxy } from '../support/tcp-proxy.js';
import { away, notesAndMethods, serving, statusOfEveryRoute, statusOfLongWork } from './every-route.js';

// Every other limit is longer than a test may run, so only the query time limit can have ended a wait.
const settings = { query: { timeoutSeconds: 2 }, database: { maxWaitSeconds: 600, statementTimeoutSeconds: 600 } };

describe.each([false, true])('with database.pooler %s', (pooler) => {
  let database: TestDatabase;
  let proxy: TcpProxy;
  let app: TestApp;
  let user: HttpClient;
  const untilServing = () => eventually(async () => expect(await statusOfEveryRoute(app, user)).toEqual(serving));

  beforeAll(async () => {
    database = await createTestDatabase();
    proxy = await TcpProxy.to(database.url);
    const own = { ...settings, database: { ...settings.database, writeConnections: 4, pooler } };
    app = await startApp({ ...notesAndMethods, databaseUrl: proxy.url, settings: own });
    user = await app.as('user');
  });
  beforeEach(untilServing);
  afterAll(async () => {
    await app.close();
    await proxy.close();
    await database.drop();
  });

  test('after a failover that leaves the old connections silent, no request hangs, and the next are served', async () => {
    proxy.silenceOpenConnections();
    const statuses = await statusOfEveryRoute(app, user);
    expect(Object.values(statuses)).toContain(503);
    for (const [route, status] of Object.entries(statuses)) expect([503, serving[route]]).toContain(status);
    await untilServing();
  });

  test('while nothing answers, every route gives 503, also from the queue for a connection', async () => {
    const thaw = proxy.freeze();
    // Logins take turns, and so many would outlast the test if each waited for the limit.
    const logins = Array.from({ length: 60 }, () => app.logIn('user').catch((error) => error.message));
    expect(await statusOfEveryRoute(app, user)).toEqual(away);
    for (const login of await Promise.all(logins)) expect(login).toContain('temporarily_unavailable');
    thaw();
    await untilServing();
  });

  test('a method, an import and an export may take longer than the query time limit', async () => {
    expect(await statusOfLongWork(app, user, 4)).toEqual([200, 200, 200]);
  });

  if (pooler) return;

  test('a lost connection is found while others work, and its transaction gives up its locks', async () => {
    const sessions = (state: string) =>
      runSql(database.url, `select from pg_stat_activity where datname = current_database() and ${state}`);
    const answer = user.post('/api/Slow/work', { seconds: 1 });
    await eventually(async () => expect(await sessions(`wait_event = 'PgSleep'`)).toHaveLength(1));
    const [{ now }] = await runSql(database.url, 'select now()::text');
    proxy.silenceOpenConnections();
    const traffic = setInterval(() => void app.get('/health/ready'), 200);
    expect((await answer.finally(() => clearInterval(traffic))).status).toBe(503);
    await eventually(async () => expect(await sessions(`xact_start < '${now}' and query ~ 'pg_sleep'`)).toEqual([]));
  });
});
