import { rmSync } from 'node:fs';
import { packageRoot } from '../../../src/platform/package-root.js';
import { blocksOf } from '../../generator/support.js';
import { runSql } from '../../support/database.js';
import type { HttpClient } from '../../support/http-client.js';
import { logIn, scratchFolder, stopProcesses } from '../../support/server-process.js';
import { existingTables, writeApplication } from '../upgrade/application.js';
import { checkOutRelease } from '../upgrade/release.js';
import { add, Folder } from './folder.js';

const scratch = new Folder(scratchFolder());
const [clone, app] = [scratch.at('old-clone'), scratch.at('my-application')];

const queries = [
  'select title, assignee.username from Ticket',
  'select *, initials(name) as initials from Organization limit 3',
];
const readLedger = (folder: Folder) =>
  runSql(
    folder.read('.data/url').trim(),
    'select name, checksum, applied_at from keelson_migrations order by position',
  );

let oldAdmin: HttpClient;
let before: { answers: unknown[]; ledger: object[] };

// A clone of the first release, with entities, methods, a text and a setting of its own, and rows in its embedded database.
beforeAll(async () => {
  const release = await checkOutRelease('ed6d1bf97769b85fb6b54a5c34280875a438390c', clone.root);
  await writeApplication(release);
  await release.keelson(['generate', 'Ticket', 'title:string', 'assignee:User?']).succeeded();
  clone.write('locales/de/own.json', '{ "entities": { "Ticket": { "label": "Vorgang" } } }');
  clone.replace('config/default.yaml', /maxRows: \d+/, 'maxRows: 3');

  const server = release.keelson(['serve']);
  oldAdmin = await logIn(await server.client(), 'admin');
  await runSql(clone.read('.data/url').trim(), existingTables);
  await add(oldAdmin, 'Ticket', { title: 'Kept', assignee: { id: 1 } });
  before = {
    answers: await Promise.all(queries.map((query) => oldAdmin.query(query))),
    ledger: await readLedger(clone),
  };
  await server.stop();
});
afterAll(async () => {
  await stopProcesses();
  rmSync(scratch.root, { recursive: true });
});

test("the manual's steps turn a clone into an application that imports Keelson by name", async () => {
  const block = blocksOf('own-application.md', 'sh').find((text) => text.includes('--clone')) ?? 'false';
  // The steps start in a clone of the new Keelson, and the other two folders are not beside this one.
  const [create, ...rest] = block.replaceAll('../', `'${scratch.root}'/`).split('\n');
  const keelson = new Folder(packageRoot);
  await keelson.shell(create);
  // With a lock file to start from, npm need not look up every package's versions.
  app.write('package-lock.json', keelson.read('package-lock.json'));
  await keelson.shell(rest.join('\n'));

  expect(clone.read('src/domain/ticket.entity.ts')).toContain("{ User } from '../services/users/user.entity.js'");
  expect(app.read('src/domain/ticket.entity.ts')).toContain("{ User } from 'keelson'");
});

test('it keeps its rows, tokens, migrations, settings and texts', async () => {
  const admin = (await app.run('npm start').client()).with(oldAdmin.headers);
  expect(await Promise.all(queries.map((query) => admin.query(query)))).toEqual(before.answers);
  expect((await readLedger(app)).slice(0, before.ledger.length)).toEqual(before.ledger);
  expect(await app.keelson('migrate status').succeeded()).not.toMatch(/^(pending|edited|missing)/m);
  expect((await admin.post('/api/query', { query: 'select id from Organization' })).body.code).toBe('query.limit');
  const { entities } = (await admin.get('/api/catalog?lang=de')).body;
  expect(entities.find(({ name }) => name === 'Ticket').label).toBe('Vorgang');
});

test('its files pass the check', async () => {
  expect(await app.run('npm run check').succeeded()).toContain('in order');
});
