import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { pino } from 'pino';
import { startEmbeddedPostgres } from '../../src/platform/database/embedded/embedded-postgres.js';
import { packageRoot } from '../../src/platform/package-root.js';
import { runSql } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { keeperPid, postmasterPid } from '../support/postgres-faults.js';
import { scratchFolder } from '../support/server-process.js';

const parent = scratchFolder();
const dataDir = join(parent, 'my data');
const notes = (url: string) => runSql(url, 'select body from notes');
const KEPT = [{ body: 'kept' }];

beforeAll(async () => {
  // Three first starts at once must agree on one cluster and one server.
  const servers = await Promise.all([1, 2, 3].map(() => startEmbeddedPostgres({ dataDir })));
  expect(new Set(servers.map(({ url }) => url)).size).toBe(1);
  await runSql(servers[0].url, `create table notes as select 'kept' as body`);
  await Promise.all(servers.map((server) => server.stop()));
});
afterAll(() => rmSync(parent, { recursive: true }));

test('speaks UTF-8, sorts as people do, and admits only its password on loopback', async () => {
  const server = await startEmbeddedPostgres({ dataDir });
  const [facts] = await runSql(
    server.url,
    `select upper('привет') as upper, 'ä' < 'B' as sorted, current_setting('listen_addresses') as listens`,
  );
  expect(facts).toEqual({ upper: 'ПРИВЕТ', sorted: true, listens: '127.0.0.1' });
  await expect(notes(server.url.replace(/:\w+@/, ':wrong@'))).rejects.toThrow(/password authentication failed/);
  await server.stop();
});

test('runs until its last user stops, whoever started it', async () => {
  const first = await startEmbeddedPostgres({ dataDir });
  const second = await startEmbeddedPostgres({ dataDir });
  await first.stop();
  expect(await notes(second.url)).toEqual(KEPT);
  await second.stop();
  await expect(notes(second.url)).rejects.toThrow(/ECONNREFUSED/);
});

test('stops when its user is killed', async () => {
  const url = (path: string) => JSON.stringify(pathToFileURL(join(packageRoot, path)).href);
  const script = `
    (await import('node:module')).register(${url('test/support/typescript-hooks.js')});
    const { startEmbeddedPostgres } = await import(${url('src/platform/database/embedded/embedded-postgres.ts')});
    console.log((await startEmbeddedPostgres({ dataDir: process.argv[1] })).url);
    process.stdin.resume();`;
  const user = spawn(process.execPath, ['--input-type=module', '-e', script, dataDir]);
  const address = String(await once(user.stdout, 'data')).trim();
  expect(await notes(address)).toEqual(KEPT);
  user.kill('SIGKILL');
  await eventually(() => expect(existsSync(join(dataDir, 'postgres/postmaster.pid'))).toBe(false));
});

test('replaces a server whose keeper was killed', async () => {
  await startEmbeddedPostgres({ dataDir });
  const orphan = postmasterPid(dataDir);
  process.kill(keeperPid(dataDir), 'SIGKILL');
  const server = await startEmbeddedPostgres({ dataDir });
  expect(postmasterPid(dataDir)).not.toBe(orphan);
  expect(await notes(server.url)).toEqual(KEPT);
  await server.stop();
});

test('starts a killed server again at the same address', async () => {
  const server = await startEmbeddedPostgres({ dataDir });
  const killed = postmasterPid(dataDir);
  process.kill(killed, 'SIGKILL');
  await eventually(async () => expect(await notes(server.url)).toEqual(KEPT));
  expect(postmasterPid(dataDir)).not.toBe(killed);
  await server.stop();
});

test('starts a copy of the folder as a server of its own, and refuses another major version', async () => {
  const original = await startEmbeddedPostgres({ dataDir });
  const copyDir = join(parent, 'copy');
  cpSync(dataDir, copyDir, { recursive: true });
  const copy = await startEmbeddedPostgres({ dataDir: copyDir });
  await runSql(copy.url, 'delete from notes');
  expect(await notes(original.url)).toEqual(KEPT);
  await Promise.all([copy.stop(), original.stop()]);

  writeFileSync(join(copyDir, 'postgres/PG_VERSION'), '14\n');
  const state = () =>
    ['.', ...readdirSync(copyDir, { recursive: true, encoding: 'utf8' })].map((file) => [
      file,
      statSync(join(copyDir, file)).ctimeMs,
    ]);
  const before = state();
  await expect(startEmbeddedPostgres({ dataDir: copyDir })).rejects.toThrow(/data of PostgreSQL 14.*postgresql-14/);
  expect(state()).toEqual(before);
});

test('rebuilds the indexes that another version of ICU has sorted, once, before any start goes on', async () => {
  const first = await startEmbeddedPostgres({ dataDir });
  const indexFile = `select pg_relation_filenode('words_pkey') as file`;
  const [before] = await runSql(
    first.url,
    `create table words (word text collate "de-x-icu" primary key);
     update pg_database set datcollversion = '1.1' where datallowconn;
     update pg_collation set collversion = '1.1' where collname = 'de-x-icu';
     ${indexFile}`,
  );
  await first.stop();

  const lines: string[] = [];
  const log = pino({}, { write: (line) => lines.push(line) });
  const outdated = `select from pg_database where datcollversion = '1.1'
    union all select from pg_collation where collversion = '1.1'`;
  const servers = await Promise.all(
    [1, 2].map(async () => {
      const server = await startEmbeddedPostgres({ dataDir, log });
      expect(await runSql(server.url, outdated)).toEqual([]);
      return server;
    }),
  );
  expect(await runSql(servers[0].url, indexFile)).not.toEqual([before]);
  expect(lines.filter((line) => /"keelson".*rebuilding indexes/.test(line))).toHaveLength(1);
  await Promise.all(servers.map((server) => server.stop()));
});

test('refuses a binDir without programs before it creates the folder', async () => {
  const fresh = join(parent, 'fresh');
  await expect(startEmbeddedPostgres({ dataDir: fresh, binDir: parent })).rejects.toThrow(/binDir.*lacks postgres/);
  expect(existsSync(fresh)).toBe(false);
});

test('keeps data for a folder of mode 700, and leaves that mode alone', async () => {
  const closed = mkdtempSync(join(parent, 'closed'));
  const first = await startEmbeddedPostgres({ dataDir: join(closed, 'data') });
  await runSql(first.url, `create table notes as select 'kept' as body`);
  await first.stop();
  const second = await startEmbeddedPostgres({ dataDir: join(closed, 'data') });
  expect(await notes(second.url)).toEqual(KEPT);
  await second.stop();
  rmSync(second.dataDir, { recursive: true });
  expect(second.dataDir.startsWith(process.getuid?.() === 0 ? '/var/lib/keelson/' : closed)).toBe(true);
  expect(statSync(closed).mode & 0o777).toBe(0o700);
});

test('removes a throw-away server with its data', async () => {
  const server = await startEmbeddedPostgres({ dataDir: null });
  expect(existsSync(server.dataDir)).toBe(true);
  await server.stop();
  expect(existsSync(server.dataDir)).toBe(false);
});

test('explains a DATA_DIR that is a file', async () => {
  await expect(startEmbeddedPostgres({ dataDir: join(dataDir, 'url') })).rejects.toThrow(/check DATA_DIR/);
});
