import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadSettings } from '../../src/platform/config/load-settings.js';
import { loadAppSettings } from '../../src/wiring/app-settings.js';
import { freePort, keelson, scratchFolder } from '../support/server-process.js';

const scratch = scratchFolder();
const environment = process.env;
const DATABASE_URL = 'postgres://app@127.0.0.1/app_test';

afterEach(() => void (process.env = environment));
afterAll(() => rmSync(scratch, { recursive: true }));

/** A project with this `.env`, in a process with only these variables. */
function project(content: string | Buffer, real: Record<string, string> = {}) {
  const root = mkdtempSync(join(scratch, 'root-'));
  writeFileSync(join(root, '.env'), content);
  process.env = real;
  return root;
}

const load = (content: string | Buffer, real?: Record<string, string>) =>
  loadSettings({ root: project(content, real) });

test('it lies over local.yaml and under the real environment, whichever name each uses', () => {
  const root = project('KEELSON_SERVER__PORT=2\nHOST=file\nDATABASE_URL=postgres://file/app', {
    PORT: '3',
    DATABASE_URL: '',
  });
  mkdirSync(join(root, 'config'));
  writeFileSync(join(root, 'config/local.yaml'), 'server: {host: local, port: 1}');
  expect(loadSettings({ root })).toMatchObject({ server: { host: 'file', port: 3 }, database: { url: null } });
});

const lines = [
  '# PORT=1',
  '  ',
  'export PORT = 9000 # a comment',
  'no variable',
  'KEELSON_AUTH__SITE_SECRET="ä #$b"',
  '# HOST=x',
];

test.each([
  ['LF', lines.join('\n')],
  ['CRLF and a byte-order mark', `\ufeff${lines.join('\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${lines.join('\r\n')}`, 'utf16le')],
])('it is read with %s', (_form, content) => {
  expect(load(content)).toMatchObject({ server: { port: 9000, host: '127.0.0.1' }, auth: { siteSecret: 'ä #$b' } });
});

test.each([
  ['PORT=high', /server\.port in the variable PORT of \S*.*\.env is wrong/],
  ['KEELSON_QUERY__MAX_ROW=1', /KEELSON_QUERY__MAX_ROW of .*\.env is unknown/],
  ['KEELSON_QUERY_MAX_ROWS=1', /KEELSON_QUERY_MAX_ROWS of .*\.env needs two underscores/],
  [Buffer.from('HOST=caf\xe9', 'latin1'), /\.env cannot be read/],
])('%s is refused, with the file as its source', (content, told) => {
  expect(() => load(content)).toThrow(told);
});

test.each([
  [`DATABASE_URL=${DATABASE_URL}`, {}, 'prod'],
  [`ENV=dev\nDATABASE_URL=${DATABASE_URL}`, {}, 'dev'],
  ['ENV=test', { ENV: '/home/someone/.shrc' }, 'test'],
  ['ENV=test', { ENV: 'dev' }, 'dev'],
  ['ENV=test', { DATABASE_URL }, 'prod'],
  [`ENV=dev\nDATABASE_URL=${DATABASE_URL}`, { NODE_ENV: 'production' }, 'prod'],
])('with %j in the file and %j around it, the profile is %s', (content, real, profile) => {
  expect(load(content, real).profile).toBe(profile);
});

test("the application's own variables reach process.env", async () => {
  await loadAppSettings({ root: project('SHOP_KEY=file\nSHOP_NAME=file\nPORT=1', { SHOP_NAME: 'real' }) }, []);
  expect(process.env).toEqual({ SHOP_KEY: 'file', SHOP_NAME: 'real' });
});

test('it is not read with variables given in code, when switched off, or if it is a folder', () => {
  expect(loadSettings({ root: project('PORT=1'), env: {} }).server.port).toBe(8080);
  expect(load('PORT=1', { KEELSON_ENV_FILE: '' }).server.port).toBe(8080);
  const root = project('');
  rmSync(join(root, '.env'));
  mkdirSync(join(root, '.env'));
  expect(loadSettings({ root }).envFile).toBeUndefined();
});

test('a start names the file, and the tests themselves read none', async () => {
  expect(process.env.KEELSON_ENV_FILE).toBe('');
  const file = join(scratch, 'own.env');
  writeFileSync(file, `KEELSON_DATABASE__URL=postgres://me@127.0.0.1:${await freePort()}/from_file`);
  const server = keelson(['serve'], { KEELSON_ENV_FILE: file, KEELSON_DATABASE__URL: undefined });
  expect(await server.ended).toBe(1);
  expect(server.stdout).toMatch(/"file":".*own\.env".*variables were read/);
  expect(server.stderr).toContain('"from_file"');
});
