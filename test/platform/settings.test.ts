import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadSettings } from '../../src/platform/config/load-settings.js';

const scratch = mkdtempSync(join(tmpdir(), 'keelson-settings-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function load(env: Record<string, string>, files: Record<string, string | Buffer> = {}, profile?: string) {
  const root = mkdtempSync(join(scratch, 'root-'));
  mkdirSync(join(root, 'config'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(root, 'config', `${name}.yaml`), text);
  return loadSettings({ env, root, profile });
}

const DATABASE_URL = 'postgres://app:secret@127.0.0.1/app';

describe('layers', () => {
  test('each beats the one before, key by key', () => {
    const { query } = load(
      { KEELSON_QUERY__MAX_ROWS: '3' },
      { dev: 'query: {maxRows: 1, maxDepth: 1, cacheSize: 1}', local: 'query: {maxRows: 2, maxDepth: 2}' },
    );
    expect(query).toMatchObject({ maxRows: 3, maxDepth: 2, cacheSize: 1, maxNesting: 64 });
  });

  test('a variable is read by the type of its setting', () => {
    const settings = load({
      PORT: '9000',
      HOST: '0171',
      DATABASE_URL: '',
      KEELSON_DATABASE__POOLER: 'true',
      KEELSON_QUERY__TIMEOUTSECONDS: '0.5',
      KEELSON_SERVER__TRUST_PROXY: '10.0.0.0/8, loopback',
      KEELSON_SERVER__BASE_PATH: '/app/',
      KEELSON_PORT: 'tcp://10.0.0.1:80',
    });
    expect(settings).toMatchObject({
      profile: 'dev',
      server: { port: 9000, host: '0171', trustProxy: ['10.0.0.0/8', 'loopback'], basePath: '/app' },
      database: { pooler: true, url: null },
      query: { timeoutSeconds: 0.5 },
    });
  });

  test.each([
    ['a byte-order mark and CRLF', '\uFEFFserver:\r\n  port: 1\r\n'],
    ['UTF-16', Buffer.from('\uFEFFserver:\n  port: 1\n', 'utf16le')],
    ['a section that is commented out', 'query:\n  # maxRows: 5\nserver:\n  port: 1'],
  ])('a file with %s is read', (_, local) => {
    expect(load({}, { local }).server.port).toBe(1);
  });
});

describe('a mistake is named with its source', () => {
  test.each([
    [{ PORT: 'eighty' }, {}, /server\.port in the environment variable PORT is wrong: expected number/],
    [{ KEELSON_QUERY__MAX_ROW: '1' }, {}, /KEELSON_QUERY__MAX_ROW is unknown\. Did you mean query\.maxRows\?/],
    [{ KEELSON_QUERY_MAX_ROWS: '1' }, {}, /two underscores after the section: KEELSON_QUERY__MAX_ROWS/],
    [{}, { local: 'sever: {port: 1}' }, /sever in .*config.local\.yaml is unknown\. Did you mean server\?/],
    [{}, { dev: 'log: {level: loud}' }, /log\.level in .*config.dev\.yaml is wrong/],
    [{}, { local: 'server:\n  port: 1\n  port: 2' }, /local\.yaml is not valid YAML: .* at line 3/],
    [{}, { local: '- a' }, /local\.yaml must hold sections/],
    [{}, { local: Buffer.from('server: {host: caf\xe9}', 'latin1') }, /local\.yaml cannot be read/],
    [{ ENV: 'production' }, {}, /no profile "production".* Did you mean prod\?/],
  ])('%j %j', (env, files, told) => {
    expect(() => load(env, files)).toThrow(told);
  });

  test.each([
    [{ DATABASE_URL: 'mysql://app:hunter2@host/app' }, {}],
    [{ DATABASE_URL: 'postgres://app:hunter2#@host:port/app' }, {}],
    [{}, { local: 'database:\n  url: "hunter2' }],
  ])('but never with its value: %j %j', (env, files) => {
    expect(() => load(env, files)).toThrow(/^(?![^]*hunter2)/);
  });
});

describe('the profile', () => {
  test.each([
    [{}, undefined, 'dev'],
    [{ DATABASE_URL }, undefined, 'prod'],
    [{ KEELSON_DATABASE__URL: DATABASE_URL }, undefined, 'prod'],
    [{ DATABASE_URL, ENV: '/home/someone/.shrc' }, undefined, 'prod'],
    [{ DATABASE_URL, ENV: 'dev' }, undefined, 'dev'],
    [{ NODE_ENV: 'production', ENV: 'dev' }, 'test', 'test'],
  ])('with %j and --profile %s is %s', (env, asked, profile) => {
    expect(load(env, {}, asked).profile).toBe(profile);
  });

  test('is prod when local.yaml names a database', () => {
    const settings = load({}, { local: `database: {url: "${DATABASE_URL}"}` });
    expect(settings).toMatchObject({ profile: 'prod', server: { host: '0.0.0.0', port: 8080 } });
  });

  test('prod, and any profile of your own, needs a database', () => {
    expect(() => load({ NODE_ENV: 'production' })).toThrow('The prod profile needs a database');
    expect(() => load({ ENV: 'staging' }, { staging: '' })).toThrow('The staging profile needs a database');
  });

  test.each(['test', 'test-app', 'app_test'])('test accepts the database %s', (name) => {
    expect(load({ ENV: 'test', DATABASE_URL: `postgres://host/${name}` }).profile).toBe('test');
  });

  test.each(['postgres://host/latest', 'postgres://test:test@test/app?application_name=test', 'postgres://test@host'])(
    'test refuses %s',
    (url) => {
      expect(() => load({ ENV: 'test', DATABASE_URL: url })).toThrow('whole word');
    },
  );
});
