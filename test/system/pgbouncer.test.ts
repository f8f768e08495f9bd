import { rmSync } from 'node:fs';
import { MigrationFolder } from '../database/migration-folder.js';
import { addNote, hasNote, notes } from '../operations/notes.js';
import { createTestDatabase, runSql, type TestDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { startApp, type TestApp } from '../support/harness.js';
import { scratchFolder, stopProcesses } from '../support/server-process.js';
import { startPgBouncer } from './pgbouncer.js';

const folder = scratchFolder();
let database: TestDatabase;
let pooledUrl: string;
let apps: TestApp[] = [];

beforeAll(async () => {
  database = await createTestDatabase();
  // Two server connections for two instances, so that each is passed from client to client all the time.
  pooledUrl = await startPgBouncer(database.url, folder, 2);
  await runSql(database.url, notes.sql);
  const options = { domain: notes.domain, databaseUrl: pooledUrl, settings: { query: { timeoutSeconds: 2 } } };
  apps = await Promise.all([startApp(options), startApp(options)]);
});
afterAll(async () => {
  await Promise.all(apps.map((app) => app.close()));
  await stopProcesses();
  await database.drop();
  rmSync(folder, { recursive: true });
});

test('the pooler is detected, and a direct connection is not taken for one', async () => {
  const direct = await apps[0].another({ databaseUrl: database.url });
  await direct.close();
  expect([apps[0], direct].map(({ app }) => app.settings.database.pooler)).toEqual([true, false]);
});

test('instances build an index concurrently through it, and may leave no setting behind', async () => {
  const migrations = new MigrationFolder();
  const up = () => migrations.migrator(pooledUrl).up();
  migrations.write(1, 'create table built (n int)');
  migrations.write(
    2,
    '-- transaction: off\ncreate index concurrently a on built (n); create index concurrently b on built (n)',
  );
  expect((await Promise.all([up(), up(), up()])).flat()).toHaveLength(2);
  expect(
    await runSql(pooledUrl, `select from pg_index where indrelid = 'built'::regclass and indisvalid`),
  ).toHaveLength(2);
  migrations.write(3, "-- transaction: off\nset work_mem = '1GB'");
  await expect(up()).rejects.toThrow('its SET would reach other clients');
  migrations.remove();
});

test('logins, writes, repeated queries and exports run side by side', async () => {
  const work = async (app: TestApp, worker: number) => {
    const user = await app.logIn('user');
    for (let round = 0; round < 10; round++) {
      const body = `${app.url} ${worker}.${round}`;
      expect((await addNote(user, body)).status).toBe(200);
      expect(await hasNote(user, body)).toBe(true);
      expect((await user.post('/api/query/export', { query: 'select * from Note', format: 'csv' })).text).toContain(
        body,
      );
    }
  };
  await Promise.all(apps.flatMap((app) => [1, 2, 3, 4].map((worker) => work(app, worker))));
});

test('a query still times out, and leaves nothing on a shared connection', async () => {
  const user = await apps[0].as('user');
  const locked = runSql(database.url, 'begin; lock table test_notes; select pg_sleep(50)').catch(() => undefined);
  const sleeper = `from pg_stat_activity where wait_event = 'PgSleep' and datname = current_database()`;
  await eventually(async () => expect(await runSql(database.url, `select ${sleeper}`)).toHaveLength(1));
  expect((await user.post('/api/query', { query: 'select id from Note' })).body.code).toBe('query.timeout');
  await runSql(database.url, `select pg_cancel_backend(pid) ${sleeper}`);
  await locked;

  const leftOver = `select pg_sleep(0.3)::text as slept, current_setting('statement_timeout') as timeout,
    current_setting('transaction_read_only') as "readOnly", (select count(*)::int from pg_prepared_statements) as prepared,
    (select count(*)::int from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()) as locks`;
  const clean = [{ slept: '', timeout: '0', readOnly: 'off', prepared: 0, locks: 0 }];
  expect(await Promise.all([runSql(pooledUrl, leftOver), runSql(pooledUrl, leftOver)])).toEqual([clean, clean]);
});
