import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { eventually } from '../support/eventually.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import {
  asClient,
  bearer,
  CookieClient,
  loggedInBrowser,
  newUser,
  password,
  refusal,
  remembered,
  statusOf,
} from './support.js';

let app: TestApp;
beforeAll(async () => void (app = await startApp({ domain: [] })));
afterAll(() => app.close());

/** A user with a token, a refresh token, a session and a remember-me cookie. The token and the session are cached. */
async function wellConnectedUser() {
  const username = await newUser(app);
  const { access_token, refresh_token } = (await asClient(app).logIn(username)).body;
  const browser = await loggedInBrowser(app, username, remembered);
  const [token, session] = [bearer(app, access_token), browser.copyOf('keelson_session')];
  expect([await statusOf(token), await statusOf(session)]).toEqual([200, 200]);
  const statuses = async () => [
    await statusOf(token),
    await statusOf(session),
    await statusOf(browser.copyOf('remember-me')),
    (await asClient(app).refresh(refresh_token)).status,
  ];
  return { username, token, session, access_token, statuses };
}

const allEnded = [401, 401, 401, 400];
const change = (http: HttpClient, currentPassword: unknown, newPassword: unknown) =>
  http.post('/api/auth/password', { currentPassword, newPassword });

describe('a change made elsewhere holds within a second', () => {
  it.each([
    ['disabling', ['update users set enabled = false']],
    ['disabling, even if undone', ['update users set enabled = false', 'update users set enabled = true']],
    ['a new password', [`update users set password = '{none}'`]],
    ['deleting', ['delete from users']],
  ])('%s', async (_, statements) => {
    const { username, statuses } = await wellConnectedUser();
    for (const statement of statements) await app.sql(`${statement} where username = $1`, [username]);
    await sleep(1000);
    expect(await statuses()).toEqual(allEnded);
  });

  it('a new name and role, which end nothing', async () => {
    const { username, token, session, statuses } = await wellConnectedUser();
    await app.sql(
      `with renamed as (update users set username = 'renamed', password = password where username = $1 returning user_id)
       update user_authorities set authority_id = 3 where user_id = (table renamed)`,
      [username],
    );
    await sleep(1000);
    for (const http of [token, session]) {
      expect((await http.get('/api/auth/check')).body).toMatchObject({
        username: 'renamed',
        authorities: ['ROLE_POWER_USER'],
      });
    }
    expect(await statuses()).toEqual([200, 200, 200, 200]);
  });

  it('a revocation on another instance', async () => {
    const other = await app.another();
    const { token, access_token } = await wellConnectedUser();
    await asClient(other)
      .revoke(access_token)
      .finally(() => other.close());
    await sleep(1000);
    expect(await statusOf(token)).toBe(401);
  });

  it('a new password that is committed while the old one is being checked', async () => {
    const username = await newUser(app);
    const connection = new pg.Client(app.databaseUrl);
    await connection.connect();
    await connection.query(`begin; update users set password = '{none}' where username = '${username}'`);
    const login = asClient(app).logIn(username);
    const waiting = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
    await eventually(async () => expect(await app.sql(waiting)).toHaveLength(1));
    await connection.query('commit').finally(() => connection.end());
    expect(refusal(await login)).toBe('400 invalid_grant');
  });
});

describe('a change through the User service holds at once', () => {
  async function set(username: string, fields: object) {
    const [row] = await app.sql('select user_id as id from users where username = $1', [username]);
    const operations = [{ operator: 'SET', operand: { ...row, ...fields } }];
    expect((await (await app.as('admin')).post('/api/User/mutate', { operations })).status).toBe(200);
  }
  beforeAll(() => app.as('admin'));

  it.each([{ enabled: false }, { password: 'a new password' }])('%j', async (fields) => {
    const { username, statuses } = await wellConnectedUser();
    await set(username, fields);
    expect(await statuses()).toEqual(allEnded);
  });

  it('new roles', async () => {
    const { username, token } = await wellConnectedUser();
    await set(username, { authorities: [] });
    expect((await token.get('/api/auth/check')).body.authorities).toEqual([]);
  });
});

describe('changing one’s password', () => {
  it('ends the other logins at once, and keeps this one', async () => {
    const { username, statuses } = await wellConnectedUser();
    const here = await loggedInBrowser(app, username);
    expect(await change(here, password, 'пароль 密码 🔑')).toMatchObject({ status: 200, body: {} });
    expect([await statuses(), await statusOf(here)]).toEqual([allEnded, 200]);
    expect((await asClient(app).logIn(username)).status).toBe(400);
    expect((await new CookieClient(app).logIn(username, 'пароль 密码 🔑')).headers.location).toBe('/index.html');
  });

  it('keeps every character of a long one, however its accents are typed', async () => {
    const { username, token } = await wellConnectedUser();
    const long = 'é'.repeat(1000);
    await change(token, password, `${long}a`);
    expect((await asClient(app).logIn(username, `${long}b`)).status).toBe(400);
    expect((await asClient(app).logIn(username, `${long.normalize('NFD')}a`)).status).toBe(200);
  });

  it.each([
    ['wrong', 'long enough', 'currentPassword'],
    [undefined, 'long enough', 'currentPassword'],
    ['user', '🔑'.repeat(7), 'newPassword'],
    ['user', 'x'.repeat(1025), 'newPassword'],
    ['user', 'long\0enough', 'newPassword'],
    ['user', 'long\ud800enough', 'newPassword'],
    ['user', 12345678, 'newPassword'],
  ])('names the bad field in case %#', async (current, next, path) => {
    const answer = await change(await app.as('user'), current, next);
    expect([refusal(answer), answer.body.errors[0].path]).toEqual(['400 validation', path]);
  });

  it('is not for a client’s own token', async () => {
    const own = bearer(app, (await asClient(app).own()).body.access_token);
    expect(refusal(await change(own, password, password))).toBe('403 forbidden');
  });
});

describe('one’s logins', () => {
  it('are listed without their secrets, newest first', async () => {
    const { token } = await wellConnectedUser();
    const instant = expect.stringMatching(/^\d{4}-.*Z$/);
    const common = {
      id: expect.any(String),
      createdAt: instant,
      lastUsedAt: instant,
      expiresAt: instant,
      address: '127.0.0.1',
      userAgent: null,
    };
    expect((await token.get('/api/auth/logins')).body).toEqual([
      { ...common, kind: 'browser', clientId: null, remembered: true, current: false },
      { ...common, kind: 'token', clientId: 'demo-client', remembered: false, current: true },
    ]);
  });

  it('are ended one by one, by their user alone', async () => {
    const { token, statuses } = await wellConnectedUser();
    const [{ id }] = (await token.get('/api/auth/logins')).body;
    expect(refusal(await (await app.as('admin')).request('DELETE', `/api/auth/logins/${id}`))).toBe('404 notFound');
    expect(refusal(await token.request('DELETE', '/api/auth/logins/%00'))).toBe('404 notFound');
    expect((await token.request('DELETE', `/api/auth/logins/${id}`)).status).toBe(200);
    expect(await statuses()).toEqual([200, 401, 401, 200]);
  });

  it('are ended all at once, but for the current one', async () => {
    const { username, statuses } = await wellConnectedUser();
    const here = await loggedInBrowser(app, username);
    expect((await here.request('DELETE', '/api/auth/logins')).body).toEqual({ ended: 2 });
    expect([await statuses(), await statusOf(here)]).toEqual([allEnded, 200]);
  });
});
