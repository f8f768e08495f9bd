import { readdirSync, rmSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { packageRoot } from '../../../src/platform/package-root.js';
import { logIn, scratchFolder, stopProcesses } from '../../support/server-process.js';
import { copyCheckout, expectMainJob } from '../checkout.js';
import { Folder } from './folder.js';

const scratch = new Folder(scratchFolder());
const example = new Folder(packageRoot).has('src/domain/example') ? ['--example'] : [];

afterEach(stopProcesses);
afterAll(() => rmSync(scratch.root, { recursive: true }));

/** With no application, the package serves its own domain, and folders of the same names are not Keelson's to read. */
async function expectToServeItself(project: Folder) {
  project.write('migrations/001-of-another-tool.sql', 'not for Keelson');
  project.write('dist/domain/other.js', 'throw new Error("not for Keelson");');
  const server = project.run('npx --no keelson serve');
  const client = await server.client();
  await expectMainJob(client);
  if (example.length > 0) expect(await (await logIn(client, 'user')).query('select id from Bank')).not.toEqual([]);
  await server.stop();
  expect(server.stdout).toContain('stopping');
  expect(project.has('.data/postgres')).toBe(true);

  const script = `import { createApp } from 'keelson';
    const app = await createApp();
    console.log('ready:', (await fetch(await app.listen() + '/health/ready')).statusText);
    await app.close();`;
  expect(await project.run(['node', '--input-type=module', '-e', script]).succeeded()).toContain('ready: OK');
}

test('installed from a tarball, it serves and exports createApp', async () => {
  await new Folder(packageRoot).run(['npm', 'pack', '--pack-destination', scratch.root]).succeeded();
  const tarball = readdirSync(scratch.root).find((name) => name.endsWith('.tgz'));
  const project = scratch.at('from tarball');
  project.write('package.json', '{ "private": true }');
  await project.run(`npm install --no-audit ../${tarball}`).succeeded();
  await expectToServeItself(project);
});

describe('from a git URL', () => {
  const [repository, app] = [scratch.at('repository'), scratch.at('app')];
  const url = `git+${pathToFileURL(repository.root).href}`;
  const commitAll =
    'git add .; git -c user.name=Test -c user.email=test@example.com -c commit.gpgsign=false commit -m Test';
  const dependencyOf = (folder: Folder) => JSON.parse(folder.read('package.json')).dependencies.keelson;

  beforeAll(async () => {
    await copyCheckout(repository.root);
    await repository.shell(`git init; ${commitAll}`);
    await scratch
      .run(['node', `${packageRoot}/bin/keelson.js`, 'create', 'app', '--from', url, ...example])
      .succeeded();
  });

  test('a new application passes its test and its check', async () => {
    expect(dependencyOf(app)).toBe(url);
    const tests = app.run('npm test');
    await tests.succeeded();
    expect(tests.output).toMatch(/Tests: +1 passed/);
    const check = app.run('npm run check');
    await check.succeeded();
    expect(check.output).not.toMatch(/Installing|Building/);
  });

  test('it serves, also once the example is removed', async () => {
    const server = app.run('npm start');
    await expectMainJob(await server.client());
    await server.stop();
    await app.run('npm run remove-example').succeeded();
    const admin = await logIn(await app.run('npm start').client(), 'admin');
    expect((await admin.post('/api/query', { query: 'select id from Bank' })).body.code).toBe('query.unknownEntity');
    expect(await app.keelson('migrate status').succeeded()).not.toContain('example');
  });

  test('the installed package creates an application that depends on the same commit', async () => {
    await app.keelson('create ../second').succeeded();
    const commit = (await repository.shell('git rev-parse HEAD')).trim();
    expect(decodeURI(dependencyOf(scratch.at('second')))).toBe(decodeURI(`${url}#${commit}`));
  });

  test('naming a later commit upgrades it, though the version number is the same', async () => {
    repository.write('migrations/20260101030000-later.keelson.sql', 'create table keelson_later (id integer);');
    await repository.shell(`${commitAll}; git tag later`);
    app.replace('package.json', `"${url}"`, `"${url}#later"`);
    expect(await app.keelson('migrate').succeeded()).toContain('20260101030000-later.keelson');
  });

  test('with no application, it serves and exports createApp', async () => {
    const project = scratch.at('from git');
    project.write('package.json', JSON.stringify({ private: true, dependencies: { keelson: url } }));
    project.takePackagesOf(app);
    await expectToServeItself(project);
  });
});
