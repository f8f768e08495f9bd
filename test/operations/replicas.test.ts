import { appendFileSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  startEmbeddedPostgres,
  type EmbeddedPostgres,
} from '../../src/platform/database/embedded/embedded-postgres.js';
import { Readers } from '../../src/platform/database/readers.js';
import { runSql } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { crash, freeze } from '../support/postgres-faults.js';
import { freePort, scratchFolder } from '../support/server-process.js';
import { addNote, hasNote, notes } from './notes.js';

const folder = scratchFolder();
let primary: EmbeddedPostgres;
let replica: EmbeddedPostgres;
let app: TestApp;
let reader: HttpClient;

const options = (database: object) => ({
  databaseUrl: primary.url,
  profile: 'dev',
  settings: { database: { replicas: [replica.url], maxReplicaLagSeconds: 600, maxWaitSeconds: 3, ...database } },
});
const usable = (instance: TestApp) => instance.provider(Readers).replicaStates.map((state) => state.usable);
const untilUsable = (instance: TestApp) => eventually(() => expect(usable(instance)).toContain(true));
const insert = (body: string) => app.sql('insert into test_notes (body) values ($1)', [body]);
const exported = async (client: HttpClient) =>
  (await client.post('/api/query/export', { query: 'select body from Note', format: 'csv' })).text;

async function pauseReplay() {
  await runSql(replica.url, 'select pg_wal_replay_pause()');
  const state = 'select pg_get_wal_replay_pause_state() as state';
  await eventually(async () => expect(await runSql(replica.url, state)).toEqual([{ state: 'paused' }]));
}

beforeAll(async () => {
  const [primaryDir, replicaDir] = [join(folder, 'primary'), join(folder, 'replica')];
  await (await startEmbeddedPostgres({ dataDir: primaryDir })).stop();
  cpSync(join(primaryDir, 'postgres'), join(replicaDir, 'postgres'), { recursive: true });
  primary = await startEmbeddedPostgres({ dataDir: primaryDir });
  writeFileSync(join(replicaDir, 'postgres/standby.signal'), '');
  appendFileSync(join(replicaDir, 'postgres/postgresql.auto.conf'), `primary_conninfo = '${primary.url}'\n`);
  replica = await startEmbeddedPostgres({ dataDir: replicaDir });
  app = await startApp({ ...notes, ...options({}) });
  reader = await app.as('user');
});
beforeEach(async () => {
  await eventually(() => runSql(replica.url, 'select pg_wal_replay_resume()'));
  await untilUsable(app);
});
afterAll(async () => {
  await app?.close();
  await Promise.all([replica?.stop(), primary?.stop()]);
  rmSync(folder, { recursive: true });
});

test('queries and exports go to the replica, and logins to the primary', async () => {
  await pauseReplay();
  await insert('only on the primary');
  const newlyLoggedIn = await app.logIn('user');
  expect(await hasNote(newlyLoggedIn, 'only on the primary')).toBe(false);
  expect(await exported(newlyLoggedIn)).toMatch(/^\W*body\s*$/);

  await runSql(replica.url, 'select pg_wal_replay_resume()');
  await eventually(async () => expect(await hasNote(reader, 'only on the primary')).toBe(true));
});

test('a caller reads their own write on any instance and with any token, and later returns to the replica', async () => {
  const other = await app.another();
  try {
    await untilUsable(other);
    await pauseReplay();
    const [here, there] = [await app.as('power'), await other.as('power')];
    expect((await addNote(here, 'mine')).status).toBe(200);
    expect(await Promise.all([here, there, reader].map((client) => hasNote(client, 'mine')))).toEqual([
      true,
      true,
      false,
    ]);
    expect(await exported(there)).toContain('mine');
    expect((await there.post('/api/Note/get', {})).text).toContain('mine');

    await runSql(replica.url, 'select pg_wal_replay_resume()');
    const { counts } = other.provider(Readers).pools.filter(({ name }) => name === 'replica1 query')[0];
    await eventually(async () => expect([await hasNote(there, 'mine'), counts.granted]).toEqual([true, 1]));
  } finally {
    await other.close();
  }
});

test('writers that read back at once never miss their write', async () => {
  const writer = await app.as('admin');
  const misses = await Promise.all(
    [1, 2, 3, 4].map(async (worker) => {
      for (let round = 0; round < 15; round++) {
        await addNote(writer, `${worker}.${round}`);
        if (!(await hasNote(writer, `${worker}.${round}`))) return [`${worker}.${round}`];
      }
      return [];
    }),
  );
  expect(misses.flat()).toEqual([]);
});

test('a replica that falls too far behind is passed over', async () => {
  const strict = await app.another(options({ maxReplicaLagSeconds: 1 }));
  try {
    await untilUsable(strict);
    await pauseReplay();
    await insert('late');
    const user = await strict.as('user');
    await eventually(async () => expect(await hasNote(user, 'late')).toBe(true));
  } finally {
    await strict.close();
  }
});

test('an absent replica, and a server that is no standby, do not hinder a start or a query', async () => {
  const absent = `postgres://127.0.0.1:${await freePort()}/keelson`;
  const other = await app.another(options({ replicas: [absent, primary.url, replica.url] }));
  try {
    await eventually(() => expect(usable(other)).toEqual([false, false, true]));
    expect(await hasNote(await other.as('user'), 'nothing')).toBe(false);
  } finally {
    await other.close();
  }
});

test.each([
  ['killed', crash],
  ['frozen', freeze],
])('a %s replica fails no request, and is used again when it is back', async (body, fault) => {
  await hasNote(reader, body);
  const mend = await fault(replica);
  try {
    await insert(body);
    expect(await Promise.all([hasNote(reader, body), exported(reader)])).toEqual([true, expect.stringContaining(body)]);
    expect(usable(app)).toEqual([false]);
  } finally {
    mend();
  }
  await untilUsable(app);
});
