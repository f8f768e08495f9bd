import { rmSync } from 'node:fs';
import { createTestDatabase, runSql, type TestDatabase } from '../support/database.js';
import { freePort, keelson, logIn, scratchFolder, stopProcesses, type Process } from '../support/server-process.js';

let database: TestDatabase;

beforeEach(async () => (database = await createTestDatabase()));
afterEach(async () => {
  await stopProcesses();
  await database.drop();
});

async function expectOneSentence(command: Process, sentence: RegExp) {
  expect(await command.ended).toBe(1);
  expect(command.stderr.trimEnd().split('\n')).toEqual([expect.stringMatching(sentence)]);
}

test('dev is the default: it prints the logins, shares its data with a command, and keeps it through kill -9', async () => {
  const DATA_DIR = scratchFolder();
  const first = keelson(['serve'], { DATA_DIR });
  const { headers } = await logIn(await first.client(), 'admin');
  await first.printed(/Keelson is at http:\/\/127\.0\.0\.1:\d+ \(profile dev\)\n.*admin\/admin/);
  expect(await keelson(['migrate', 'status'], { DATA_DIR }).succeeded()).toMatch(/^applied +\d{14}-demo-logins/m);
  await first.stop('SIGKILL');

  const second = keelson(['serve'], { DATA_DIR });
  expect((await (await second.client()).get('/api/auth/check', { headers })).body.username).toBe('admin');
  expect(await second.stop('SIGINT')).toBe(0);
  rmSync(DATA_DIR, { recursive: true });
});

test('test drops everything at each start, and writes only JSON lines to standard output', async () => {
  await runSql(database.url, 'create table left_over ()');
  const server = keelson(['serve'], { ENV: 'test', DATABASE_URL: database.url });
  await logIn(await server.client(), 'admin');
  expect(await runSql(database.url, `select to_regclass('left_over') as found`)).toEqual([{ found: null }]);
  expect(await server.stop()).toBe(0);
  const lines = server.stdout.trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual(expect.arrayContaining(['listening', 'stopping']));
});

test('a URL alone means prod: two instances migrate an empty database together, and seed no login', async () => {
  const servers = [1, 2].map(() => keelson(['serve'], { DATABASE_URL: database.url }));
  for (const server of servers) {
    expect((await (await server.client()).get('/health/ready')).status).toBe(200);
    expect(server.output).not.toContain('admin/admin');
  }
  const applied = servers.flatMap(({ stdout }) => stdout.match(/"migration":".*?"/g) ?? []);
  expect(applied).toHaveLength((await runSql(database.url, 'select from keelson_migrations')).length);
  expect(await runSql(database.url, 'select from users')).toEqual([]);
});

test('prod refuses a database that holds the demo logins', async () => {
  await keelson(['--profile', 'dev', 'migrate'], { DATABASE_URL: database.url }).succeeded();
  const server = keelson(['serve'], { DATABASE_URL: database.url });
  expect(await server.ended).toBe(1);
  expect(server.stderr).toMatch(/admin/);
  expect(server.stderr).not.toMatch(/^\s+at /m);
});

test('migrate lists, applies and reverts', async () => {
  const migrate = (action: string) => keelson(['migrate', action], { DATABASE_URL: database.url }).succeeded();
  expect(await migrate('status')).toMatch(/^pending +\d{14}-logins\nskipped +\d{14}-demo-logins$/m);
  const last = (await migrate('up')).trimEnd().split(' ').at(-1);
  expect(await migrate('down')).toBe(`Reverted ${last}\n`);
  expect(await migrate('up')).toBe(`Applied ${last}\n`);
});

test('a busy port is one sentence, and the test profile then drops nothing', async () => {
  const env = { ENV: 'test', DATABASE_URL: database.url };
  const first = await keelson(['serve'], env).client();
  await runSql(database.url, 'create table in_use ()');
  const { port } = new URL(first.url);
  await expectOneSentence(keelson(['serve'], { ...env, PORT: port }), new RegExp(`^Port ${port} .* already in use`));
  expect(await runSql(database.url, 'select from in_use')).toEqual([]);
});

test('an unreachable database is one sentence', async () => {
  const server = keelson(['serve'], { DATABASE_URL: `postgres://me:hush@127.0.0.1:${await freePort()}/app` });
  await expectOneSentence(server, /^The database "app" at 127\.0\.0\.1:\d+ cannot be reached/);
  expect(server.output).not.toContain('hush');
});

test('prod without a URL, and test on a database that is not for tests, are one sentence each', async () => {
  await expectOneSentence(keelson(['serve'], { NODE_ENV: 'production' }), /needs a database/);
  const DATABASE_URL = `postgres://127.0.0.1:${await freePort()}/latest`;
  await expectOneSentence(keelson(['serve', '--profile', 'test'], { DATABASE_URL }), /whole word/);
});
