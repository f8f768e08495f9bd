import pg from 'pg';
import { splitStatements } from '../../src/platform/database/migrations/split-statements.js';
import { blocksOf } from '../generator/support.js';
import { createTestDatabase, runSql, type TestDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { MigrationFolder } from './migration-folder.js';

const OFF = '-- transaction: off\n';
let database: TestDatabase;
let folder: MigrationFolder;

const migrator = () => folder.migrator(database.url);
const sql = (text: string) => runSql(database.url, text);
const indexes = async () =>
  (
    await sql(`select indexrelid::regclass || case when indisvalid then '' else ' invalid' end as name
      from pg_index where indrelid = 'notes'::regclass order by 1`)
  ).map(({ name }) => name);
const build = "from pg_stat_progress_create_index where datname = current_database() and phase like 'waiting%'";

/** Runs `work` while an open transaction that wrote to the table keeps the build begun by `start` waiting. */
async function duringBuild<Result>(start: () => Promise<Result>, work: () => Promise<unknown>) {
  const writer = new pg.Client(database.url);
  await writer.connect();
  await writer.query('begin; update notes set n = n');
  const started = start();
  started.catch(() => undefined);
  try {
    await eventually(async () => expect(await sql(`select ${build}`)).toHaveLength(1));
    await work();
  } finally {
    await writer.end();
  }
  return started;
}

beforeAll(async () => (database = await createTestDatabase()));
afterAll(() => database.drop());
beforeEach(async () => {
  folder = new MigrationFolder();
  await migrator().dropEverything();
  folder.write(1, "create table notes (body text, n int); insert into notes values ('a', 0), ('a', 0)\n-- down\n");
  await migrator().up();
});
afterEach(() => folder.remove());

test('builds and drops several indexes concurrently', async () => {
  const up = 'create index concurrently a on notes (body);\ncreate index concurrently b on notes (n);';
  const down = '\n-- down\ndrop index concurrently a; drop index concurrently b';
  folder.write(2, 'create index concurrently a on notes (body)');
  await expect(migrator().up()).rejects.toThrow('Give it the line "-- transaction: off"');
  folder.write(2, OFF + up + down);
  for (let round = 0; round < 2; round++) {
    expect(await migrator().up()).toHaveLength(1);
    expect(await indexes()).toEqual(['a', 'b']);
    expect(await migrator().down()).toHaveLength(1);
    expect(await indexes()).toEqual([]);
  }
});

test("the manual's example runs both ways", async () => {
  await sql('create table users (username text)');
  folder.write(2, blocksOf('database.md', 'sql').find((block) => block.startsWith(OFF)) ?? '');
  expect(await migrator().up()).toHaveLength(1);
  expect(await migrator().down()).toHaveLength(1);
  expect(await sql("select from pg_indexes where tablename = 'users'")).toEqual([]);
});

test('instances that start during a build wait without blocking it, and older ones do not wait', async () => {
  folder.write(2, `${OFF}update notes set n = n + 1 where false; create index concurrently a on notes (body)`);
  const older = new MigrationFolder();
  const applied = await duringBuild(
    () => Promise.all([1, 2, 3].map(() => migrator().up())),
    async () => {
      expect(await older.migrator(database.url).up()).toEqual([]);
      // The lock that release 0.1.0 takes at every start.
      await sql('select pg_advisory_xact_lock(7265736001)');
    },
  ).finally(() => older.remove());
  expect(applied.flat()).toHaveLength(1);
  expect(await indexes()).toEqual(['a']);
});

test.each([
  ['if not exists "One body"', '"One body"'],
  ['', 'notes_body_idx'],
])('a failed index %s is dropped, and the next try repeats nothing', async (clause, name) => {
  const script = `set application_name = 'mine'; create table log (name text); update notes set n = n + 1;
    create unique index concurrently ${clause} on public.notes (body);
    insert into log values (current_setting('application_name'))`;
  folder.write(2, OFF + script);
  await expect(migrator().up()).rejects.toThrow(/step\.sql:3 failed: could not create unique index.*goes on from/);
  expect(await indexes()).toEqual([]);
  await expect(migrator().down()).rejects.toThrow('partly applied');
  await sql('update notes set body = ctid::text');
  expect(await migrator().up()).toHaveLength(1);
  expect(await indexes()).toEqual([name]);
  expect(await sql('select distinct n, name from notes, log')).toEqual([{ n: 1, name: 'mine' }]);
});

test('the invalid index of a lost connection is built anew, and that of someone else is left', async () => {
  await expect(sql('create unique index concurrently theirs on notes (body)')).rejects.toThrow('could not create');
  folder.write(2, `${OFF}create index concurrently if not exists a on notes (body)`);
  const interrupted = duringBuild(
    () => migrator().up(),
    () => sql(`select pg_terminate_backend(pid, 30000) ${build}`),
  );
  await expect(interrupted).rejects.toThrow('terminating connection');
  expect(await indexes()).toEqual(['a invalid', 'theirs invalid']);
  await migrator().up();
  expect(await indexes()).toEqual(['a', 'theirs invalid']);
});

test('an index that another session is still building is waited for, and kept', async () => {
  const create = 'create index concurrently if not exists a on notes (body)';
  folder.write(2, OFF + create);
  let migrated: Promise<unknown> | undefined;
  let index: unknown;
  const identity = () => sql("select 'a'::regclass::oid");
  await duringBuild(
    () => sql(create),
    async () => {
      index = await identity();
      migrated = migrator().up();
      const polling =
        "select from pg_stat_activity where datname = current_database() and query ~ '^select from pg_stat_progress.*relid'";
      await eventually(async () => expect(await sql(polling)).toHaveLength(1));
    },
  );
  expect(await migrated).toHaveLength(1);
  expect(await identity()).toEqual(index);
});

test('stops when the connection that holds the lock is lost, and goes on at the next try', async () => {
  folder.write(2, `${OFF}create index concurrently a on notes (body); create index concurrently b on notes (n)`);
  const holder = `from pg_locks where locktype = 'advisory'
    and database = (select oid from pg_database where datname = current_database())`;
  const interrupted = duringBuild(
    () => migrator().up(),
    () => sql(`select pg_terminate_backend(pid, 30000) ${holder}`),
  );
  await expect(interrupted).rejects.toThrow('lost its lock');
  await migrator().up();
  expect(await indexes()).toEqual(['a', 'b']);
});

test("outlasts the server's time limits", async () => {
  const url = new URL(database.url);
  url.searchParams.set('options', '-c statement_timeout=2000 -c idle_in_transaction_session_timeout=2000');
  folder.write(2, `${OFF}select pg_sleep(2.1)`);
  expect(await folder.migrator(url.href).up()).toHaveLength(1);
});

test('may empty the search path, as the scripts of pg_dump do', async () => {
  folder.write(2, `${OFF}select set_config('search_path', '', false); create index concurrently a on public.notes (n)`);
  await migrator().up();
  expect(await indexes()).toEqual(['a']);
});

test('may not begin a transaction', async () => {
  folder.write(2, `${OFF}begin; select 1; end;`);
  await expect(migrator().up()).rejects.toThrow('begins one');
});

test('a script is split only between its statements', () => {
  const statements = [
    `select ';', e'\\';', "a;(b" /* ; */ from t`,
    'do $x$ begin perform 1; end $x$',
    'create function f() returns int begin atomic select case when true then 1 end; select 2; end',
    'create rule r as on insert to t do (select 1; select 2)',
    "select '😀'",
  ];
  const script = `-- it's; a comment\n${statements.join(';\n;')}`;
  expect(splitStatements(script).map((statement) => statement.sql)).toEqual(statements);
});
