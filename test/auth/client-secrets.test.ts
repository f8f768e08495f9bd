import { createHash } from 'node:crypto';
import { hashPassword } from '../../src/auth/passwords/argon2.js';
import { startApp, type TestApp } from '../support/harness.js';
import { refusal } from './support.js';

const digest = (algorithm: string, encoding: 'hex' | 'base64' | 'base64url') =>
  createHash(algorithm).update('the secret').digest(encoding);

const scrypt = `$e0801$${digest('sha512', 'base64')}$${digest('sha256', 'base64')}`;
const hashes = Object.entries({
  scrypt,
  md5: digest('md5', 'hex'),
  sha1: digest('sha1', 'hex').toUpperCase(),
  sha256: digest('sha256', 'hex'),
  sha512: digest('sha512', 'hex'),
  padded: `${digest('md5', 'hex')}   `,
  md5Base64: digest('md5', 'base64'),
  sha1Base64: digest('sha1', 'base64'),
  sha256Base64: digest('sha256', 'base64'),
  sha256Base64Url: digest('sha256', 'base64url'),
  sha384Base64: digest('sha384', 'base64'),
  crypt: '$1$salt$qJH7.N4xYta3aEG/dfqo/0',
  cutBcrypt: '$2a$10$dXJ3SW6G7P50lGmMkkmwe.20cQQubK3.HZWzG3YB1tl',
  django: `pbkdf2_sha256$600000$salt$${digest('sha256', 'base64')}`,
  salted: `${digest('sha1', 'hex')}:salt`,
  mysql: `*${digest('sha1', 'hex').toUpperCase()}`,
  springSalt: `{c2FsdA+/==}${digest('md5', 'hex')}`,
  encoder: `{MD5}${digest('md5', 'hex')}`,
});

let first: TestApp;
let app: TestApp;
beforeAll(async () => {
  first = await startApp({ domain: [], settings: { auth: { failuresPerAddress: 1000 } } });
  for (const [id, hash] of hashes) await add(id, hash);
  app = await first.another();
});
afterAll(() => app.close().then(() => first.close()));

const add = (id: string, stored: string) =>
  first.sql(
    `insert into oauth_client_details (client_id, client_secret, authorized_grant_types)
     values ($1, $2, 'client_credentials')`,
    [id, stored],
  );
const storedFor = async (id: string) =>
  (await app.sql('select client_secret from oauth_client_details where client_id = $1', [id]))[0]?.client_secret;
const ask = (client_id: string, client_secret: string) =>
  app.request('POST', '/oauth/token', { form: { grant_type: 'client_credentials', client_id, client_secret } });
const warningsFor = (id: string) => app.logs.filter((line) => line.event === 'client.secret' && line.clientId === id);

it.each(hashes)('leaves a %s hash as it is, names its client at the start, and refuses it', async (id, hash) => {
  const atStart = warningsFor(id);
  expect([refusal(await ask(id, hash)), await storedFor(id)]).toEqual(['401 invalid_client', hash]);
  expect(atStart).toMatchObject([{ level: 'warn', msg: expect.stringContaining(`keelson client secret ${id}`) }]);
  expect(JSON.stringify(app.logs)).not.toContain(hash);
});

it('does the same for a row that is added while it runs, and warns once', async () => {
  await add('late', digest('md5', 'hex'));
  for (let round = 0; round < 2; round++) expect((await ask('late', digest('md5', 'hex'))).status).toBe(401);
  expect([await storedFor('late'), warningsFor('late').length]).toEqual([digest('md5', 'hex'), 1]);
});

it('takes a secret that only looks like a hash once it is marked {noop}', async () => {
  await add('marked', `{noop}${digest('sha256', 'hex')}`);
  expect((await ask('marked', digest('sha256', 'hex'))).status).toBe(200);
  expect(await storedFor('marked')).toMatch(/^\$argon2id\$/);
});

it.each([
  'my-very-long-secret-22',
  '3f2504e0-4f89-11d3-9a0c-0305e82c3301',
  'Zq8LwT3vKp0XcN5rYb7HdM2sFj9GaE4u',
  'pa$$word:1',
  '$ecret',
  '123456',
])('still takes the plain secret %s', async (secret) => {
  await add(secret, secret);
  expect([(await ask(secret, secret)).status, warningsFor(secret)]).toEqual([200, []]);
});

describe('a value that an earlier version took for plain text and hashed', () => {
  it('is refused if it can only be a hash', async () => {
    await add('was-scrypt', await hashPassword(scrypt));
    expect(refusal(await ask('was-scrypt', scrypt))).toBe('401 invalid_client');
    expect(warningsFor('was-scrypt')).toHaveLength(1);
  });

  it('works, with a warning, if it may be a random secret', async () => {
    await add('was-hex', await hashPassword(digest('md5', 'hex')));
    expect((await ask('was-hex', digest('md5', 'hex'))).status).toBe(200);
    expect(warningsFor('was-hex')).toHaveLength(1);
  });
});
