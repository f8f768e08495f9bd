// Roles belong to a whole server, so these tests have one of their own. It is set up as Supabase sets up a project.
import { join } from 'node:path';
import { startEmbeddedPostgres } from '../../src/platform/database/embedded/embedded-postgres.js';
import { packageRoot } from '../../src/platform/package-root.js';
import { runSql } from '../support/database.js';
import { MigrationFolder } from './migration-folder.js';

let server: Awaited<ReturnType<typeof startEmbeddedPostgres>>;
let ownerUrl: string;
let folder: MigrationFolder;

const up = () => folder.migrator(ownerUrl, { packageFolder: join(packageRoot, 'migrations') }).up();
const as = (role: string, sql: string) => runSql(server.url, `set role ${role}; ${sql}`);
const reachable = async () =>
  (
    await runSql(
      server.url,
      `select relname from pg_class where relnamespace = 'public'::regnamespace and relkind in ('r', 'v')
       and (has_table_privilege('anon', oid, 'select, insert') or has_table_privilege('authenticated', oid, 'select, insert'))
       order by 1`,
    )
  ).map(({ relname }) => relname);

beforeAll(async () => {
  server = await startEmbeddedPostgres({ dataDir: null });
  await runSql(
    server.url,
    `create role anon; create role authenticated; create role service_role bypassrls;
     create role project login password 'project' in role anon, authenticated`,
  );
  ownerUrl = Object.assign(new URL(server.url), { username: 'project', password: 'project' }).href;
});
afterAll(() => server.stop());
beforeEach(async () => {
  folder = new MigrationFolder();
  await runSql(
    server.url,
    `drop schema public cascade; create schema public authorization project; grant usage on schema public to public;
     alter default privileges for role project in schema public grant all on tables to anon, authenticated, service_role`,
  );
});
afterEach(() => folder.remove());

test("a new database is closed: Keelson's tables, and the application's tables and views", async () => {
  folder.write(1, 'create table notes (body text); create view names as select username from users');
  folder.write(2, '-- transaction: off\ncreate table later (); select nonsense');
  await expect(up()).rejects.toThrow('nonsense');
  expect(await reachable()).toEqual([]);
  await expect(as('anon', 'select password from users')).rejects.toThrow('permission denied');
  expect(await as('project', 'table notes')).toEqual([]);
  expect(await as('service_role', 'table notes')).toEqual([]);
});

test('what a migration opens on purpose stays open', async () => {
  folder.write(
    1,
    `create table guarded (); alter table guarded enable row level security;
     create view guarded_view with (security_invoker) as table guarded;
     create table "News" (); revoke all on "News" from anon, authenticated; grant select on public."News" to anon;
     create table secrets ()`,
  );
  await up();
  expect(await reachable()).toEqual(['News', 'guarded', 'guarded_view']);
  expect(folder.warnings).toEqual([]);
});

test("an open database loses the grants on Keelson's tables, and is told how to close the others", async () => {
  folder.write(1, 'create table notes (body text)');
  await up();
  await runSql(ownerUrl, 'grant all on all tables in schema public to anon, authenticated');
  await Promise.all([up(), up()]);
  expect(await reachable()).toEqual(['notes']);
  const advice = 'revoke all on public.notes from anon, authenticated;';
  expect(folder.warnings.splice(0)).toEqual([expect.stringContaining(advice), expect.stringContaining(advice)]);
  await runSql(ownerUrl, advice);
  await up();
  expect(folder.warnings).toEqual([]);
});

test("a table called users that is not Keelson's is left as it is", async () => {
  await runSql(ownerUrl, 'create table users (name text)');
  await expect(up()).rejects.toThrow('already uses names');
  expect(await reachable()).toEqual(['users']);
});

test('a table that another role owns is named in the warning', async () => {
  await up();
  await runSql(server.url, 'alter table users owner to service_role; grant select on users to anon');
  await up();
  expect(folder.warnings).toEqual([expect.stringContaining('revoke all on public.users from anon;')]);
});
