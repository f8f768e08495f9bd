import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { loadSettings } from '../../src/platform/config/load-settings.js';
import { packageRoot } from '../../src/platform/package-root.js';
import { startApp, type TestApp } from '../support/harness.js';
import { scratchFolder } from '../support/server-process.js';

const page = readFileSync(join(packageRoot, 'docs/logins.md'), 'utf8');
const example = (language: string) => page.split(`\`\`\`${language}\n`)[1]?.split('```')[0] ?? '';

let app: TestApp;
beforeAll(async () => void (app = await startApp({ domain: [] })));
afterAll(() => app.close());

it('gets and uses a token as the page says', async () => {
  const { stdout } = await promisify(execFile)('sh', [
    '-c',
    example('sh').replaceAll('http://127.0.0.1:8080', app.url),
  ]);
  expect(JSON.parse(stdout)).toEqual(JSON.parse(example('json')));
});

function providersIn(yaml: string, env: Record<string, string>) {
  const root = scratchFolder();
  mkdirSync(join(root, 'config'));
  writeFileSync(join(root, 'config/local.yaml'), yaml);
  const { auth } = loadSettings({ root, env });
  rmSync(root, { recursive: true });
  return auth.providers;
}

it('reads the page’s provider, with its secret from the environment', () => {
  const { company } = providersIn(example('yaml'), { [/KEELSON_\w+/.exec(page)?.[0] ?? '']: '0171' });
  expect(company).toMatchObject({ clientSecret: '0171', createUsers: true, roles: ['ROLE_USER'] });
});

it.each(['keycloak', 'google', 'entra'])('reads the recipe for %s', (name) => {
  const blocks = readFileSync(join(packageRoot, 'docs/provider-recipes.md'), 'utf8').split(/```\w*/);
  const yaml = blocks.find((block) => block.includes(`    ${name}:\n`)) ?? '';
  const providers = providersIn(yaml, { [`KEELSON_AUTH__PROVIDERS__${name.toUpperCase()}__CLIENT_SECRET`]: 'x' });
  expect(providers[name]).toMatchObject({ clientSecret: 'x', scopes: expect.arrayContaining(['openid']) });
});

it('continues past carried-over ids', async () => {
  await app.sql(`insert into users values (4, 'carried', '{none}', true); ${example('sql')}`);
  const added = await app.sql(`insert into users (username, password) values ('next', '{none}') returning user_id`);
  expect(added).toEqual([{ user_id: 5 }]);
});
