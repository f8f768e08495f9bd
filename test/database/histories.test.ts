import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readHistories } from '../../src/platform/database/migrations/histories.js';
import { Migrator } from '../../src/platform/database/migrations/migrator.js';
import { packageRoot } from '../../src/platform/package-root.js';
import { createTestDatabase, runSql, type TestDatabase } from '../support/database.js';
import { scratchFolder } from '../support/server-process.js';

const [LOGINS, EXAMPLE, OWN] = ['20260101000000-logins', '20260102000000-example-tables', '20270101000000-tickets'];
let database: TestDatabase;
let root: string;
let application: string;
let installed: string;

const migrator = (folder = application, packageFolder = installed) =>
  new Migrator({ url: database.url, profile: 'dev', folder, packageFolder, log: { info() {} } });
const clone = () => migrator(application, application);
const ledger = () => runSql(database.url, 'select * from keelson_migrations order by position');

function write(folder: string, name: string, table: string, columns = '') {
  mkdirSync(dirname(join(folder, name)), { recursive: true });
  writeFileSync(join(folder, `${name}.sql`), `create table ${table} (${columns});\n-- down\ndrop table ${table};`);
}

beforeAll(async () => (database = await createTestDatabase()));
afterAll(() => database.drop());
beforeEach(async () => {
  root = scratchFolder();
  [application, installed] = [join(root, 'migrations'), join(root, 'node_modules/keelson/migrations')];
  await migrator().dropEverything();
  write(installed, LOGINS, 'users', 'id int primary key');
  write(installed, `example/${EXAMPLE}`, 'banks');
  write(application, OWN, 'tickets', 'owner int references users');
});
afterEach(() => rmSync(root, { recursive: true }));

test("runs Keelson's first whatever the stamps, and the example only if the application has it", async () => {
  write(installed, '20990101000000-teams.keelson', 'keelson_teams', 'id int primary key');
  write(application, '20000101000000-old', 'old', 'team int references keelson_teams');
  expect(await migrator().up()).toEqual([LOGINS, '20990101000000-teams.keelson', '20000101000000-old', OWN]);
  cpSync(join(installed, 'example'), join(application, 'example'), { recursive: true });
  expect(await migrator().up()).toEqual([EXAMPLE]);
});

test.each(['20260101030000-teams.keelson', `${OWN}.keelson`, '20990101000000-packed-from-a-clone'])(
  'an upgrade brings %s, and each history is reverted by itself',
  async (name) => {
    await migrator().up();
    write(installed, name, 'keelson_teams');
    expect(await migrator().status()).toMatchObject([
      { name: LOGINS, state: 'applied', ofDependency: true },
      { name, state: 'pending', ofDependency: true },
      { name: OWN, state: 'applied', ofDependency: false },
    ]);
    expect(await migrator().up()).toEqual([name]);
    expect(await migrator().down()).toEqual([OWN]);
    expect(await migrator().down()).toEqual([]);
    expect(await migrator().down({ keelson: true })).toEqual([name]);
  },
);

test("a clone keeps the place of what it stamped before Keelson's first files, and reverts both kinds", async () => {
  cpSync(installed, application, { recursive: true });
  write(application, '20250101000000-prepare', 'prepared');
  write(application, '20990101000000-teams.keelson', 'keelson_teams');
  const order = ['20250101000000-prepare', LOGINS, '20990101000000-teams.keelson', EXAMPLE, OWN];
  expect(await clone().up()).toEqual(order);
  for (const name of order.toReversed()) expect(await clone().down()).toEqual([name]);
});

test.each([[[]], [[`${LOGINS}.sql`]], [['example']], [[`${LOGINS}.sql`, 'example']]])(
  'a clone becomes an application, deletes %j and keeps its ledger',
  async (deleted: string[]) => {
    cpSync(installed, application, { recursive: true });
    await clone().up();
    const before = await ledger();
    for (const path of deleted) rmSync(join(application, path), { recursive: true });
    expect(await migrator().up()).toEqual([]);
    expect(await ledger()).toEqual(before);
  },
);

test("a former clone's edited copy is used in place of the package's", async () => {
  write(application, LOGINS, 'users', 'id int primary key, nickname text');
  await clone().up();
  expect(await migrator().up()).toEqual([]);
});

test('a package that serves its own example keeps that database when an application appears', async () => {
  expect(await migrator(installed).up()).toEqual([LOGINS, EXAMPLE]);
  expect(await migrator().up()).toEqual([OWN]);
  expect((await migrator().status())[0]).toMatchObject({ name: EXAMPLE, state: 'missing' });
});

test("every migration here that makes or changes a keelson_ table is in Keelson's history", () => {
  const unmarked = readHistories({ folder: join(packageRoot, 'migrations') }).filter(
    ({ history, up }) => history === 'application' && /^(create|alter) table keelson_/im.test(up),
  );
  expect(unmarked.map(({ name }) => name)).toEqual([]);
});

test('an older instance starts on a newer ledger', async () => {
  write(installed, '20260101030000-teams.keelson', 'keelson_teams');
  await migrator().up();
  rmSync(join(installed, '20260101030000-teams.keelson.sql'));
  expect(await migrator().up()).toEqual([]);
  expect((await migrator().status()).map(({ state }) => state)).toEqual(['missing', 'applied', 'applied']);
});
