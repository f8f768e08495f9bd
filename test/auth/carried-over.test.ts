import { createHash } from 'node:crypto';
import { hashSync as argon2 } from '@node-rs/argon2';
import { hashSync as bcrypt } from '@node-rs/bcrypt';
import { startApp, type TestApp } from '../support/harness.js';
import { asClient, atOnce, bearer, newClient, newUser, password, statusOf, tally } from './support.js';

const standardEncoded = 'dd28a28446b96db4c2207c3488a8f93fbb843af1eeb7db5d2044e64581145341c4f1f25de48be21b';
const current = /^\$argon2id\$v=19\$m=19456,t=2,p=1\$/;

let app: TestApp;
beforeAll(async () => void (app = await startApp({ domain: [] })));
afterAll(() => app.close());

const hashOf = async (username: string) =>
  (await app.sql('select password from users where username = $1', [username]))[0]?.password;

it.each([
  ['StandardPasswordEncoder', standardEncoded],
  ['{sha256}', `{sha256}${standardEncoded}`],
  ['bcrypt', bcrypt('admin', 4)],
  ['{bcrypt} 2a', `{bcrypt}${bcrypt('admin', 4).replace('$2b', '$2a')}`],
  ['a weak {argon2}', `{argon2}${argon2('admin', { memoryCost: 4096 })}`],
  [
    '{argon2@SpringSecurity_v5_8}',
    `{argon2@SpringSecurity_v5_8}${argon2('admin', { memoryCost: 16384, timeCost: 2 })}`,
  ],
])('accepts and upgrades %s, also at several logins at once', async (_, stored) => {
  const username = await newUser(app, stored);
  expect([(await asClient(app).logIn(username, 'wrong')).status, await hashOf(username)]).toEqual([400, stored]);
  const answers = await atOnce(3, () => asClient(app).logIn(username, 'admin'));
  expect(await hashOf(username)).toMatch(current);
  for (const { body } of answers) expect(await statusOf(bearer(app, body.access_token))).toBe(200);
});

it('logs nobody out by an upgrade', async () => {
  const username = await newUser(app);
  const earlier = await app.logIn(username, password);
  await app.sql(
    `set keelson.keep_logins = on; update users set password = '${standardEncoded}' where username = '${username}'`,
  );
  await app.logIn(username, 'admin');
  expect([await hashOf(username), await statusOf(earlier)]).toEqual([expect.stringMatching(current), 200]);
});

it.each(['admin', '{noop}admin', '{none}', '{bcrypt}admin', '$argon2id$admin', `{bcrypt}${standardEncoded}`])(
  'lets nobody in where the stored password is %s',
  async (stored) => {
    const username = await newUser(app, stored);
    expect(tally([await asClient(app).logIn(username, 'admin'), await asClient(app).logIn(username, stored)])).toEqual({
      400: 2,
    });
  },
);

it('uses the site secret', async () => {
  const salt = Buffer.from('8 bytes!');
  let rounds = Buffer.from(`${salt}pepper${password}`);
  for (let round = 0; round < 1024; round++) rounds = createHash('sha256').update(rounds).digest();
  const username = await newUser(app, Buffer.concat([salt, rounds]).toString('hex'));
  const peppered = await app.another({ settings: { auth: { siteSecret: 'pepper' } } });
  const statuses = [(await asClient(app).logIn(username)).status, (await asClient(peppered).logIn(username)).status];
  await peppered.close();
  expect(statuses).toEqual([400, 200]);
});

// Last among the users' tests, since every failed login after these costs their work too.
describe('a hash that Spring wrote', () => {
  const scrypt =
    '$e0801$8bWJaSu2IKSn9Z9kM+TPXfOc/9bdYSrN1oD9qfVThWEwdRTnO7re7Ei+fUZRJ68k9lTyuTeUp4of4g24hHnazw==' +
    '$OAOec05+bXxvuu/1qZ6NUR+xQYvYv7BeL1QxwRpY5Pc=';

  it.each(['$ff0801$', '$e0001$', '$e0800$', '$100101$'])('is refused with the scrypt parameters %s', async (cost) => {
    const username = await newUser(app, `{scrypt}${scrypt.replace('$e0801$', () => cost)}`);
    expect((await asClient(app).logIn(username, 'password')).status).toBe(400);
  });

  it.each([
    [`{scrypt}${scrypt}`, 'password'],
    [`{scrypt@SpringSecurity_v5_8}${scrypt}`, 'password'],
    ['{pbkdf2}5d923b44a6d129f3ddf3e3c8d29412723dcbde72445e8ef6bf3b508fbf17fa4ed4d6b99ca763d8dc', 'password'],
    [
      '{pbkdf2@SpringSecurity_v5_8}beccbc5a992abfdbe1204d108a798498144110429e43b1603480' +
        'da558ae0cb919b18ea38944038e582a93d599a6fc86b',
      'pässword',
    ],
  ])('works for a user and a client: %s', async (stored, secret) => {
    const [username, { id }] = [await newUser(app, stored), await newClient(app, { client_secret: stored })];
    expect((await asClient(app).logIn(username, 'wrong')).status).toBe(400);
    expect((await asClient(app, id, secret).logIn(username, secret)).status).toBe(200);
    expect(await hashOf(username)).toMatch(current);
  });
});

it('upgrades a client’s bcrypt secret', async () => {
  const client = await newClient(app, { client_secret: `{bcrypt}${bcrypt(password, 4)}` });
  expect(tally([await client.own(), await client.own()])).toEqual({ 200: 2 });
  const [row] = await app.sql('select client_secret from oauth_client_details where client_id = $1', [client.id]);
  expect(row?.client_secret).toMatch(current);
});
