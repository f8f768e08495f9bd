import { startApp, type TestApp } from '../support/harness.js';
import { asClient, atOnce, basic, bearer, newClient, newUser, password, refusal, statusOf, tally } from './support.js';

let app: TestApp;
beforeAll(async () => {
  app = await startApp({
    domain: [],
    sql: `insert into oauth_client_details (client_id, client_secret, authorized_grant_types) values
      ('my-client', 'a b:c', 'client_credentials'), ('noop', '{noop}50%', 'client_credentials'),
      ('no-secret', null, 'client_credentials'), ('empty-secret', '{noop}', 'client_credentials')`,
  });
});
afterAll(() => app.close());

const demo = basic('demo-client:demo-client-secret');
const post = (body: string, headers: Record<string, string> = demo, path = '/oauth/token') =>
  app.request('POST', path, { body, headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers } });
const own = 'grant_type=client_credentials';

describe('the password grant', () => {
  it('gives a token of 256 bits that is stored only as a hash', async () => {
    const { status, headers, body } = await asClient(app).logIn('admin', 'admin');
    expect([status, headers['cache-control'], headers.pragma]).toEqual([200, 'no-store', 'no-cache']);
    const secret = expect.stringMatching(/^[\w-]{43}$/);
    expect(body).toEqual({
      access_token: secret,
      refresh_token: secret,
      token_type: 'bearer',
      expires_in: 43200,
      scope: 'read write',
    });
    expect((await bearer(app, body.access_token).get('/api/auth/check')).body).toEqual({
      username: 'admin',
      enabled: true,
      authorities: ['ROLE_ADMIN', 'ROLE_POWER_USER', 'ROLE_USER'],
    });
    const stored = JSON.stringify([
      await app.sql('table oauth_access_token'),
      await app.sql('table oauth_refresh_token'),
    ]);
    for (const token of [body.access_token, body.refresh_token]) expect(stored).not.toContain(token);
  });

  it('gives a client without the refresh grant no refresh token, and no other grant', async () => {
    const simple = asClient(app, 'simple-client', 'simple-client-secret-key');
    const { body } = await simple.logIn('user', 'user');
    expect([body.scope, body.refresh_token]).toEqual(['read write', undefined]);
    expect(refusal(await simple.own())).toBe('400 unauthorized_client');
    expect(refusal(await simple.refresh('x'))).toBe('400 unauthorized_client');
  });

  it('serves identical grants at once, more of them than failures are allowed', async () => {
    const answers = await atOnce(15, () => asClient(app).logIn('user', 'user'));
    expect(tally(answers)).toEqual({ 200: 15 });
    expect(new Set(answers.map(({ body }) => body.access_token)).size).toBe(15);
    for (const { body } of answers) expect(await statusOf(bearer(app, body.access_token))).toBe(200);
  });

  it('answers an unknown user, a disabled one and a wrong password alike', async () => {
    const disabled = await newUser(app);
    await app.sql('update users set enabled = false where username = $1', [disabled]);
    const wrong = await asClient(app).logIn('power', 'wrong');
    expect(refusal(wrong)).toBe('400 invalid_grant');
    for (const name of ['nobody', disabled]) expect((await asClient(app).logIn(name)).text).toBe(wrong.text);
  });
});

describe('client authentication', () => {
  it('names a client that asks for itself', async () => {
    const { body } = await post(`${own}&client_id=demo-client&client_secret=demo-client-secret`, {});
    expect(body.refresh_token).toBeUndefined();
    expect((await bearer(app, body.access_token).get('/api/auth/check')).body).toEqual({
      username: null,
      clientId: 'demo-client',
      enabled: true,
      authorities: ['ROLE_USER'],
    });
  });

  it('hashes carried-over plain secrets at start', async () => {
    const rows = await app.sql(
      `select client_secret from oauth_client_details where client_id in ('my-client', 'noop')`,
    );
    expect(rows.map((row) => row.client_secret.slice(0, 10))).toEqual(['$argon2id$', '$argon2id$']);
  });

  it.each(['my%2Dclient:a+b%3Ac', 'my-client:a b:c', 'noop:50%25', 'noop:50%'])('reads Basic %s', async (pair) => {
    expect((await post(own, basic(pair))).status).toBe(200);
  });

  it('takes a plain secret that was added since the start, until it is changed', async () => {
    const client = await newClient(app, { client_secret: password });
    expect(tally([await client.own(), await client.own()])).toEqual({ 200: 2 });
    await app.sql(`update oauth_client_details set client_secret = 'another' where client_id = $1`, [client.id]);
    expect(refusal(await client.own())).toBe('401 invalid_client');
  });

  it.each([
    ['none', {}],
    ['a wrong secret', basic('demo-client:wrong')],
    ['an unknown client', basic('nobody:wrong')],
    ['a client without a secret', basic('no-secret:')],
    ['a client with an empty secret', basic('empty-secret:')],
    ['no colon', basic('demo-client')],
    ['no base64', { authorization: 'Basic !' }],
    ['a NUL and a stray %', basic('a%00%:%\0')],
  ])('challenges %s', async (_, headers) => {
    const answer = await post(own, headers);
    expect([refusal(answer), answer.headers['www-authenticate']]).toEqual([
      '401 invalid_client',
      'Basic realm="keelson"',
    ]);
  });
});

describe('a bad request', () => {
  it.each([
    ['', 'invalid_request'],
    ['grant_type=', 'invalid_request'],
    [`${own}&${own}`, 'invalid_request'],
    [`${own}&client_secret=demo-client-secret`, 'invalid_request'],
    [`${own}&client_id=simple-client`, 'invalid_request'],
    ['grant_type=password&username=user', 'invalid_request'],
    ['grant_type=refresh_token', 'invalid_request'],
    ['grant_type=implicit', 'unsupported_grant_type'],
    ['grant_type=constructor', 'unsupported_grant_type'],
    [`${own}&scope=read+admin`, 'invalid_scope'],
    [`${own}&scope=%00`, 'invalid_scope'],
    ['grant_type=password&username=us%00er&password=%', 'invalid_grant'],
    ['grant_type=password&username=user&password=user%00', 'invalid_grant'],
    ['grant_type=refresh_token&refresh_token=%00%', 'invalid_grant'],
  ])('%s is %s', async (body, error) => {
    const answer = await post(body);
    expect([refusal(answer), answer.headers['cache-control']]).toEqual([`400 ${error}`, 'no-store']);
  });

  it.each([
    ['application/json', '{"grant_type":"client_credentials"}', 400],
    ['application/json', '{', 400],
    ['text/plain', own, 400],
    ['application/x-www-form-urlencoded', 'x'.repeat(70_000), 413],
  ])('has the OAuth body for an unreadable %s', async (type, body, status) => {
    expect(refusal(await post(body, { ...demo, 'content-type': type }))).toBe(`${status} invalid_request`);
  });

  it('has the OAuth body for an unknown endpoint', async () => {
    expect(refusal(await app.get('/oauth/authorize'))).toBe('404 invalid_request');
  });
});

describe('parameters in the address', () => {
  const address =
    '/oauth/token?grant_type=password&client_id=simple-client&client_secret=simple-client-secret-key&username=admin&password=admin';

  it('work where oauth.allowGet is on, and stay out of the log', async () => {
    expect(tally([await app.get(address), await app.post(address), await app.request('HEAD', address)])).toEqual({
      200: 2,
      405: 1,
    });
    expect(refusal(await post('username=user', {}, address))).toBe('400 invalid_request');
    expect(JSON.stringify(app.logs)).not.toContain('simple-client-secret-key');
  });

  it('are refused elsewhere', async () => {
    const strict = await app.another({ settings: { oauth: { allowGet: false } } });
    const [get, posted] = await Promise.all([strict.get(address), strict.post(address)]).finally(() => strict.close());
    expect([refusal(get), get.headers.allow]).toEqual(['405 invalid_request', 'POST']);
    expect(refusal(posted)).toBe('401 invalid_client');
  });
});
