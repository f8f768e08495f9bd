import { setTimeout as sleep } from 'node:timers/promises';
import { Sweeper } from '../../src/auth/logins/sweeper.js';
import { startApp, type TestApp } from '../support/harness.js';
import {
  asClient,
  atOnce,
  bearer,
  loggedInBrowser,
  newClient,
  newUser,
  refusal,
  remembered,
  statusOf,
  tally,
} from './support.js';

let app: TestApp;
let demo: ReturnType<typeof asClient>;
beforeAll(async () => {
  app = await startApp({ domain: [] });
  demo = asClient(app);
});
afterAll(() => app.close());

const logIn = async (more = {}) => (await demo.logIn('user', 'user', more)).body;
const works = async (token: string) => (await statusOf(bearer(app, token))) === 200;
const passGrace = () => app.sql(`update oauth_refresh_token set used_at = used_at - interval '11 seconds'`);

describe('refreshing', () => {
  it('logs nobody out when it happens twice at once, and ends the family on a later replay', async () => {
    const [first, unrelated] = [await logIn(), await logIn()];
    const twins = await atOnce(2, () => demo.refresh(first.refresh_token));
    await passGrace();
    const next = await Promise.all(twins.map(({ body }) => demo.refresh(body.refresh_token)));
    expect(tally([...twins, ...next])).toEqual({ 200: 4 });
    const family = [first, ...[...twins, ...next].map(({ body }) => body)];
    for (const { access_token } of family) expect(await works(access_token)).toBe(true);

    expect(refusal(await demo.refresh(first.refresh_token))).toBe('400 invalid_grant');
    for (const { access_token, refresh_token } of family) {
      expect([await works(access_token), refusal(await demo.refresh(refresh_token))]).toEqual([
        false,
        '400 invalid_grant',
      ]);
    }
    expect(await works(unrelated.access_token)).toBe(true);
  });

  it('refuses a wider scope and another client without spending the token', async () => {
    const { refresh_token } = await logIn({ scope: 'read' });
    expect(refusal(await demo.refresh(refresh_token, { scope: 'read write' }))).toBe('400 invalid_scope');
    expect(refusal(await (await newClient(app, {})).refresh(refresh_token))).toBe('400 invalid_grant');
    await passGrace();
    expect((await demo.refresh(refresh_token)).body.scope).toBe('read');
  });

  it('narrows the access token, and not the next refresh token', async () => {
    const narrow = (await demo.refresh((await logIn()).refresh_token, { scope: 'read' })).body;
    expect([narrow.scope, (await demo.refresh(narrow.refresh_token)).body.scope]).toEqual(['read', 'read write']);
  });

  it('leaves nothing alive when it races with a revocation', async () => {
    for (let round = 0; round < 5; round++) {
      const { refresh_token } = await logIn();
      const [refreshed, revoked] = await Promise.all([demo.refresh(refresh_token), demo.revoke(refresh_token)]);
      expect([revoked.status, refreshed.status < 500, await works(refreshed.body.access_token)]).toEqual([
        200,
        true,
        false,
      ]);
    }
  });
});

describe('a client’s row', () => {
  it('sets how long tokens last, which the cache does not stretch', async () => {
    const client = await newClient(app, { access_token_validity: 1, refresh_token_validity: 1 });
    const { access_token, refresh_token, expires_in } = (await client.logIn('user', 'user')).body;
    await sleep(600);
    await works(access_token);
    await sleep(450);
    expect([expires_in, await works(access_token)]).toEqual([1, false]);
    expect(refusal(await client.refresh(refresh_token))).toBe('400 invalid_grant');
  });

  it('limits the tokens that were issued before it changed', async () => {
    const client = await newClient(app, { scope: 'read, write', authorities: 'ROLE_USER,ROLE_ADMIN' });
    const { access_token } = (await client.own()).body;
    await app.sql(`update oauth_client_details set scope = 'read', authorities = null where client_id = $1`, [
      client.id,
    ]);
    expect((await demo.introspect(access_token)).body).toMatchObject({ scope: 'read', authorities: [] });
  });

  it('gives its roles to its own tokens only', async () => {
    const client = await newClient(app, { authorities: 'ROLE_ADMIN' });
    const { access_token } = (await client.logIn('user', 'user')).body;
    expect((await demo.introspect(access_token)).body.authorities).toEqual(['ROLE_USER']);
  });
});

describe('revoking', () => {
  it('ends an access token alone, and a refresh token with its family, at once', async () => {
    const { access_token, refresh_token } = await logIn();
    expect(await works(access_token)).toBe(true);
    expect(await demo.revoke(access_token)).toMatchObject({ status: 200, text: '{}' });
    expect(await works(access_token)).toBe(false);

    const next = (await demo.refresh(refresh_token)).body;
    expect(await works(next.access_token)).toBe(true);
    await demo.revoke(next.refresh_token);
    expect(await works(next.access_token)).toBe(false);
    expect(app.logs).toContainEqual(expect.objectContaining({ event: 'token.revoked', username: 'user' }));
  });

  it('accepts an unknown token, and refuses another client’s', async () => {
    const { access_token } = await logIn();
    expect((await demo.revoke('unknown\0')).status).toBe(200);
    expect(refusal(await (await newClient(app, {})).revoke(access_token))).toBe('400 unauthorized_client');
    expect(await works(access_token)).toBe(true);
  });
});

describe('introspection', () => {
  it('describes an access token to any client that proves itself', async () => {
    const { access_token } = await logIn();
    const { iat, exp, ...rest } = (await (await newClient(app, {})).introspect(access_token)).body;
    expect(exp - iat).toBe(43200);
    expect(rest).toEqual({
      active: true,
      token_type: 'bearer',
      scope: 'read write',
      client_id: 'demo-client',
      username: 'user',
      sub: '3',
      authorities: ['ROLE_USER'],
    });
    expect(refusal(await asClient(app, 'demo-client', 'wrong').introspect(access_token))).toBe('401 invalid_client');
  });

  it('describes a refresh token to its own client, until it is used', async () => {
    const { refresh_token } = await logIn();
    const { iat, exp } = (await demo.introspect(refresh_token)).body;
    expect(exp - iat).toBe(30 * 86400);
    expect((await (await newClient(app, {})).introspect(refresh_token)).body).toEqual({ active: false });
    await demo.refresh(refresh_token);
    expect((await demo.introspect(refresh_token)).body).toEqual({ active: false });
  });
});

it('sweeps what has expired, and nothing else', async () => {
  await app.sql('delete from keelson_logins');
  const username = await newUser(app);
  const fill = () =>
    Promise.all([demo.logIn(username), demo.logIn(username, 'wrong'), loggedInBrowser(app, username, remembered)]);
  const times = {
    oauth_access_token: 'expires_at',
    oauth_refresh_token: 'expires_at',
    keelson_sessions: 'last_used',
    persistent_logins: 'last_used',
    keelson_login_failures: 'failed_at',
  };
  await fill();
  for (const [table, column] of Object.entries(times)) await app.sql(`update ${table} set ${column} = '2001-01-01'`);
  await fill();

  await app.provider(Sweeper).sweep();
  for (const table of Object.keys(times)) expect([table, (await app.sql(`table ${table}`)).length]).toEqual([table, 1]);
  expect(await app.sql('table keelson_logins')).toHaveLength(2);
});
