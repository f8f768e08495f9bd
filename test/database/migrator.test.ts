import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Migrator } from '../../src/platform/database/migrations/migrator.js';
import { StartupError } from '../../src/platform/errors/startup-error.js';
import { createTestDatabase, runSql, type TestDatabase } from '../support/database.js';

const [FIRST, SECOND, THIRD] = ['20260101000001-notes', '20260101000002-seed', '20260101000003-more'];
const NOTES = 'create table notes (body text);\n-- down\ndrop table notes;\n';
let database: TestDatabase;
let folder: string;

const migrator = (profile = 'dev', url = database.url) => new Migrator({ url, profile, folder, log: { info() {} } });
const states = async (profile?: string) => (await migrator(profile).status()).map(({ state }) => state);
const tables = async () =>
  (await runSql(database.url, `select tablename from pg_tables where schemaname = 'public' order by 1`)).map(
    (row) => row.tablename,
  );

function write(name: string, sql: string | Buffer) {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, `${name}.sql`), sql);
}

beforeAll(async () => (database = await createTestDatabase()));
afterAll(() => database.drop());
beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), 'keelson migrations '));
  await migrator().dropEverything();
  write(FIRST, NOTES);
});
afterEach(() => rmSync(folder, { recursive: true }));

test('applies files of all folders in the order of their stamps, once', async () => {
  write(`a/${THIRD}`, `insert into notes values ('third')`);
  write(`z/${SECOND}`, `insert into notes values ('second')`);
  expect(await migrator().up()).toEqual([FIRST, SECOND, THIRD]);
  expect(await migrator().up()).toEqual([]);
  expect(await runSql(database.url, 'select body from notes')).toEqual([{ body: 'second' }, { body: 'third' }]);
});

test.each(['-- profiles: dev test', '\uFEFF-- profiles: dev, test\r', '-- A seed.\n--Profiles : dev'])(
  'keeps a migration headed %j out of prod',
  async (header) => {
    write(SECOND, `${header}\ninsert into notes values ('demo')`);
    expect(await migrator('prod').up()).toEqual([FIRST]);
    expect(await states('prod')).toEqual(['applied', 'skipped']);
    expect(await migrator('dev').up()).toEqual([SECOND]);
  },
);

test('rolls a failed migration back, and names its line', async () => {
  write(SECOND, 'create table half (id int);\n\nselect nonsense;');
  await expect(migrator().up()).rejects.toThrow(/seed\.sql:3 failed and was rolled back: column "nonsense"/);
  expect(await tables()).toEqual(['keelson_migrations', 'notes']);
  expect(await states()).toEqual(['applied', 'pending']);
});

test('refuses an edited migration before it applies another', async () => {
  await migrator().up();
  write(FIRST, NOTES.replace('text', 'int'));
  write(SECOND, 'create table other ()');
  await expect(migrator().up()).rejects.toThrow(/notes\.sql was edited/);
  expect(await states()).toEqual(['edited', 'pending']);
});

test('takes other line ends, a byte-order mark and another folder for the same migration', async () => {
  await migrator().up();
  rmSync(join(folder, `${FIRST}.sql`));
  write(`moved/${FIRST}`, `\uFEFF${NOTES.replaceAll('\n', '\r\n')}`);
  expect(await states()).toEqual(['applied']);
});

test('waits with an empty file until it is written, as UTF-16 too', async () => {
  write(SECOND, '');
  expect(await migrator().up()).toEqual([FIRST]);
  write(SECOND, Buffer.from(`\uFEFFinsert into notes values ('Jörg')`, 'utf16le'));
  expect(await migrator().up()).toEqual([SECOND]);
  expect(await runSql(database.url, 'select body from notes')).toEqual([{ body: 'Jörg' }]);
});

test('applies nothing while a pending migration is unconfirmed, and runs one that only warns', async () => {
  const drop = '-- WARNING: Dropping notes.body loses its values.\nalter table notes drop column body;';
  write(SECOND, `-- unconfirmed: Dropping notes.body loses its values.\r\n${drop}`);
  await expect(migrator().up()).rejects.toThrow(/seed\.sql needs your yes.*notes\.body loses its values/);
  expect(await tables()).toEqual([]);
  write(SECOND, drop);
  expect(await migrator().up()).toEqual([FIRST, SECOND]);
});

test('goes on when the file of an applied migration is gone', async () => {
  await migrator().up();
  rmSync(join(folder, `${FIRST}.sql`));
  write(SECOND, 'create table other ()');
  expect(await migrator().up()).toEqual([SECOND]);
  expect(await states()).toEqual(['missing', 'applied']);
});

test('runs each migration once when several instances start together', async () => {
  write(SECOND, `select pg_sleep(0.2); insert into notes values ('once')`);
  write(THIRD, 'create table other ()');
  const applied = await Promise.all([migrator().up(), migrator().up(), migrator().up()]);
  expect(applied.flat().sort()).toEqual([FIRST, SECOND, THIRD]);
  expect(await runSql(database.url, 'select body from notes')).toEqual([{ body: 'once' }]);
});

test('reverts one migration at a time, the last applied first', async () => {
  write(THIRD, 'create table c ();\n-- down\ndrop table c;');
  await migrator().up();
  write(SECOND, 'create table b ();\n-- down\ndrop table b;');
  await migrator().up();
  for (const expected of [[SECOND], [THIRD], [FIRST], []]) expect(await migrator().down()).toEqual(expected);
  expect(await tables()).toEqual(['keelson_migrations']);
});

test('does not revert a migration that has no down part', async () => {
  write(SECOND, 'create table other ()');
  await migrator().up();
  await expect(migrator().down()).rejects.toThrow(/no "-- down" part/);
  expect(await states()).toEqual(['applied', 'applied']);
});

test('changes nothing when a table that a migration creates is already there', async () => {
  await runSql(database.url, 'create table accounts (mine int); create table "Mixed Case" ()');
  write(SECOND, 'CREATE TABLE\n  Accounts (id int); create table public."Mixed Case" ();');
  await expect(migrator().up()).rejects.toThrow(/Accounts \(.*public\."Mixed Case" \(.*Nothing was changed/);
  expect(await tables()).toEqual(['Mixed Case', 'accounts']);
});

test.each([
  ['create table currency ()', `create type currency as enum ('EUR')`],
  [`create type currency as enum ('EUR')`, 'create table currency ()'],
  ['create table currency ()', 'create unique index currency on notes (body)'],
])('nor when `%s` took the name for `%s`', async (theirs, ours) => {
  await runSql(database.url, theirs);
  write(SECOND, ours);
  await expect(migrator().up()).rejects.toThrow(/needs: currency .*Nothing was changed/);
  expect(await tables()).not.toContain('notes');
});

test('sees no clash in comments, in strings, or in a table that is made anew', async () => {
  await migrator().up();
  write(
    SECOND,
    `-- it's not; create table notes ();
     select '; create table notes (); commit;', $f$; create table notes ()$f$;
     create table if not exists notes ();
     alter table notes rename to old_notes; create table notes ();`,
  );
  expect(await migrator().up()).toEqual([SECOND]);
});

test('survives a script that empties the search path, as those of pg_dump do', async () => {
  write(SECOND, `select set_config('search_path', '', false); create table public.dumped ()`);
  write(THIRD, 'create table other ()');
  expect(await migrator().up()).toEqual([FIRST, SECOND, THIRD]);
});

test.each([
  ['1-short', 'select 1', /not named like a migration/],
  [`copy/${FIRST}`, 'select 1', /same name/],
  [SECOND, 'begin; select 1; commit;', /ends a transaction/],
  [SECOND, '-- profiles:\nselect 1', /names no profile/],
  [SECOND, Buffer.from(`select 'é'`, 'latin1'), /not UTF-8/],
])('refuses the file %s holding %j', async (name, sql, complaint) => {
  write(name, sql);
  await expect(migrator().up()).rejects.toThrow(complaint);
  expect(await tables()).toEqual([]);
});

test('drops everything, in every schema', async () => {
  await runSql(database.url, `create schema other; create table other.t (); create type mood as enum ('ok')`);
  await migrator().up();
  await migrator().dropEverything();
  expect(await tables()).toEqual([]);
  expect(await runSql(database.url, `select to_regtype('mood') as type, to_regnamespace('other') as schema`)).toEqual([
    { type: null, schema: null },
  ]);
});

test('says which database it cannot use, without the password', async () => {
  const url = new URL(database.url);
  url.pathname = 'absent';
  url.password ||= 'unused-password';
  const error = await migrator('dev', url.href)
    .up()
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(StartupError);
  expect(error.message).toMatch(/^The database "absent" at .* cannot be reached/);
  expect(error.message).not.toContain(`:${url.password}@`);
});
