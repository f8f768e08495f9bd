import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../../src/platform/package-root.js';
import { createTestDatabase, runSql } from '../../support/database.js';
import type { HttpClient } from '../../support/http-client.js';
import { scratchFolder, stopProcesses } from '../../support/server-process.js';
import { existingTables, upgrade, writeApplication } from './application.js';
import { type Checkout, checkOutRelease } from './release.js';
import { add, addCountryOnce, answers, bearer, client, columnsOf, grant, ok } from './stored-data.js';
import { rowsOf, storeData, user } from './stored-data.js';

/** Add a line for each release. */
const releases = [{ version: '0.1.0', commit: 'ed6d1bf97769b85fb6b54a5c34280875a438390c' }];

describe.each(releases)('an application of release $version', ({ commit }) => {
  const folder = scratchFolder();
  let release: Checkout;
  let upgraded: Checkout;
  let releasedMigrations: string[];

  beforeAll(async () => {
    release = await checkOutRelease(commit, join(folder, 'release'));
    releasedMigrations = readdirSync(join(release.root, 'migrations'), { recursive: true, encoding: 'utf8' });
    await writeApplication(release);
    upgraded = await upgrade(release, join(folder, 'upgraded'));
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test('finds its migrations unedited', () => {
    const read = (root: string) =>
      releasedMigrations
        .filter((file) => file.endsWith('.sql'))
        // The example may have been removed.
        .filter((file) => !file.startsWith('example') || existsSync(join(packageRoot, file)))
        .map((file) => readFileSync(join(root, 'migrations', file), 'utf8'));
    expect(read(packageRoot)).toEqual(read(release.root));
  });

  test('has domain files that pass the type check', async () => {
    const tsc = upgraded.node(['node_modules/typescript/bin/tsc', '--noEmit']);
    expect([await tsc.ended, tsc.output]).toEqual([0, '']);
  });

  async function onServer() {
    const database = await createTestDatabase();
    return { env: { DATABASE_URL: database.url }, url: () => database.url, remove: () => database.drop() };
  }

  function embedded() {
    const DATA_DIR = join(folder, 'data');
    const url = () => readFileSync(join(DATA_DIR, 'url'), 'utf8').trim();
    return Promise.resolve({ env: { DATA_DIR }, url, remove: () => Promise.resolve() });
  }

  describe.each([
    ['a database of the prod profile', onServer],
    ['an embedded data folder', embedded],
  ])('with %s', (_, create) => {
    let database: Awaited<ReturnType<typeof create>>;
    let held: Awaited<ReturnType<typeof storeData>>;
    let rows: Record<'before' | 'after', Record<string, string[]>>;
    let server: HttpClient;
    let caller: HttpClient;

    async function withSecret(args: string[], secret: string) {
      const command = release.keelson(args, database.env);
      command.child.stdin.end(`${secret}\n`);
      await command.succeeded();
    }

    beforeAll(async () => {
      database = await create();
      const old = release.keelson(['serve'], database.env);
      const oldServer = await old.client();
      await runSql(database.url(), existingTables);
      await withSecret(['user', 'add', user.username, '--admin'], user.password);
      const rights = ['--grants', 'password,refresh_token,client_credentials', '--roles', 'ROLE_USER'];
      await withSecret(['client', 'add', client.client_id, ...rights, '--secret-stdin'], client.client_secret);
      held = await storeData(oldServer);
      const tables = await columnsOf(database.url());
      const before = await rowsOf(database.url(), tables);
      await old.stop();

      server = await upgraded.keelson(['serve'], database.env).client();
      rows = { before, after: await rowsOf(database.url(), tables) };
      caller = bearer(server, held.tokens.access_token);
    });
    afterAll(async () => {
      await stopProcesses();
      await database.remove();
    });

    const nameOf = async (someone: HttpClient) => ok(await someone.get('/api/auth/check')).username;

    test('keeps every row of every table', () => {
      expect(rows.before.keelson_change_events.length).toBeGreaterThan(5);
      expect(rows.after).toEqual(rows.before);
    });

    test('has no migration pending, edited or missing', async () => {
      const status = await upgraded.keelson(['migrate', 'status'], database.env).succeeded();
      expect(status).toMatch(/applied.*docs-examples/);
      expect(status).not.toMatch(/pending|edited|missing/);
    });

    test('answers its queries as before, the change log included', async () => {
      expect(held.answers.map((answer) => answer.length)).not.toContain(0);
      // toMatchObject allows for fields that a later release adds to its own entities.
      expect(await answers(caller)).toMatchObject(held.answers);
    });

    test('takes its passwords, secrets and tokens, but not a revoked one', async () => {
      expect(await nameOf(caller)).toBe(user.username);
      expect(await bearer(server, held.clientToken).query('select name from Tag limit 1')).toHaveLength(1);
      expect((await bearer(server, held.revokedToken).get('/api/auth/check')).status).toBe(401);
      const fresh = ok(await grant(server, { grant_type: 'password', ...user }));
      expect(await nameOf(bearer(server, fresh.access_token))).toBe(user.username);
    });

    test.each(['session', 'rememberMe'] as const)('takes its %s cookie', async (cookie) => {
      expect(await nameOf(server.with({ cookie: held[cookie] }))).toBe(user.username);
    });

    test('answers a repeated idempotency key as the first time', async () => {
      expect(ok(await addCountryOnce(caller))).toEqual(held.countryAnswer);
      expect(await caller.query('select code from Country')).toEqual([{ code: 'IS' }]);
    });

    test('runs its hooks and methods, and goes on with its keys and its change log', async () => {
      const logged = async () => (await caller.query('select count(*) as events from ChangeEvent'))[0].events;
      const before = await logged();
      expect((await add(caller, 'Organization', { name: 'Idle', active: false })).text).toContain('must be active');
      const [{ id }] = ok(await add(caller, 'Organization', { name: 'Later' })).value;
      expect(id).toBeGreaterThan(held.organization.id);
      expect(ok(await caller.post('/api/Organization/retire', { id }))).toEqual({ retired: id });
      expect(ok(await caller.post('/api/Account/transfer', held.transfer)).to.balance).toBe('12345678901234567.91');
      expect(await logged()).toBe(before + 4);
    });

    // Last, since a refresh may end the access token that the other tests use.
    test('takes its refresh token', async () => {
      const renewed = ok(
        await grant(server, { grant_type: 'refresh_token', refresh_token: held.tokens.refresh_token }),
      );
      expect(await nameOf(bearer(server, renewed.access_token))).toBe(user.username);
    });
  });
});
