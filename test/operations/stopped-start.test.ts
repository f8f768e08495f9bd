import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { createTestDatabase, runSql, type TestDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { keelson, scratchFolder, stopProcesses } from '../support/server-process.js';

let database: TestDatabase;
let blocker: pg.Client;
const waiting = () =>
  runSql(database.url, `select from pg_stat_activity where wait_event_type = 'Lock' and datname = current_database()`);

beforeAll(async () => {
  database = await createTestDatabase();
  await keelson(['migrate'], { ENV: 'dev', DATABASE_URL: database.url }).succeeded();
  blocker = await new pg.Client(database.url).connect();
});
afterEach(async () => {
  await blocker.query('rollback');
  await stopProcesses();
});
afterAll(async () => {
  await blocker.end();
  await database.drop();
});

async function blockedAt(table: string, command: string) {
  await blocker.query(`begin; lock table ${table}`);
  const process = keelson([command], { ENV: 'dev', DATABASE_URL: database.url });
  await eventually(async () => expect(await waiting()).toHaveLength(1), 100);
  return process;
}

test('SIGTERM during the migrations exits with 0, and leaves no statement running', async () => {
  const server = await blockedAt('keelson_migrations', 'serve');
  expect([await server.stop(), server.stderr]).toEqual([0, '']);
  expect(server.stdout).toContain('stopping');
  await eventually(async () => expect(await waiting()).toEqual([]));
});

test('SIGINT while a provider starts exits with 0', async () => {
  const server = await blockedAt('oauth_client_details', 'serve');
  expect([await server.stop('SIGINT'), server.stderr]).toEqual([0, '']);
});

test('any other command ends by the signal, so that no script takes it for done', async () => {
  expect(await (await blockedAt('keelson_migrations', 'migrate')).stop()).toBe(null);
});

test.each([
  ['created', /draft/],
  ['launched', /^postgres\.log$/],
])(
  'SIGTERM while an embedded server is being %s exits with 0, and leaves no draft and no server',
  async (_step, sign) => {
    const DATA_DIR = scratchFolder();
    const server = keelson(['serve'], { ENV: 'dev', DATA_DIR });
    await eventually(() => expect(readdirSync(DATA_DIR)).toContainEqual(expect.stringMatching(sign)), 100);
    expect(await server.stop()).toBe(0);
    expect(server.output).not.toContain('listening');
    expect(readdirSync(DATA_DIR).filter((name) => name.includes('draft'))).toEqual([]);
    expect(existsSync(join(DATA_DIR, 'postgres/postmaster.pid'))).toBe(false);
    rmSync(DATA_DIR, { recursive: true });
  },
);
