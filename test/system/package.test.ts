import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageRoot } from '../../src/platform/package-root.js';
import { Process, scratchFolder, stopProcesses } from '../support/server-process.js';
import { copyCheckout, expectMainJob, outsideNpm } from './checkout.js';

const folder = scratchFolder();
const run = (cwd: string, command: string, ...args: string[]) =>
  new Process(command, args, { cwd, env: { ...outsideNpm, PORT: '0', KEELSON_LOG__FORMAT: 'json' } });

afterEach(stopProcesses);
afterAll(() => rmSync(folder, { recursive: true }));

async function fromTarball() {
  await run(packageRoot, 'npm', 'pack', '--pack-destination', folder).succeeded();
  return join(folder, String(readdirSync(folder).find((name) => name.endsWith('.tgz'))));
}

async function fromGit() {
  const repository = join(folder, 'repository');
  await copyCheckout(repository);
  const author = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...author, 'commit', '--message', 'Test']]) {
    await run(repository, 'git', ...args).succeeded();
  }
  return `git+${pathToFileURL(repository).href}`;
}

test.each([
  ['tarball', fromTarball],
  ['git URL', fromGit],
])('installed from a %s, it serves and exports createApp', async (name, source) => {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  await run(project, 'npm', 'install', '--no-audit', '--prefer-offline', await source()).succeeded();

  const server = run(project, 'npx', '--no', 'keelson', 'serve');
  await expectMainJob(await server.client());
  await server.stop();
  expect(server.stdout).toContain('stopping');
  expect(existsSync(join(project, '.data/postgres'))).toBe(true);

  const script = `import { createApp } from 'keelson';
    const app = await createApp();
    console.log('ready:', (await fetch(await app.listen() + '/health/ready')).statusText);
    await app.close();`;
  expect(await run(project, 'node', '--input-type=module', '-e', script).succeeded()).toContain('ready: OK');
});
