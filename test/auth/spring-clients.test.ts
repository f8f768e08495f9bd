import { hashSync } from '@node-rs/bcrypt';
import { startApp, type TestApp } from '../support/harness.js';
import { asClient, basic, newClient, newUser, password, refusal } from './support.js';

let app: TestApp;
beforeAll(async () => void (app = await startApp({ domain: [], settings: { auth: { failuresPerAccount: 2 } } })));
afterAll(() => app.close());

describe('Basic credentials', () => {
  it.each([
    ['plus', 'a+b/c='],
    ['percent', '100%25+'],
    ['an+id', 'a+b'],
    ['space', 'a b+c'],
  ])('of %s work as written and form-encoded, and neither counts as a failure', async (id, secret) => {
    await newClient(app, { client_id: id, client_secret: `{noop}${secret}` });
    const encoded = [id, secret].map((text) => new URLSearchParams({ text }).toString().slice(5));
    for (let round = 0; round < 3; round++) {
      expect((await asClient(app, id, secret).own({ client_id: id })).status).toBe(200);
      expect((await asClient(app, ...encoded).own()).status).toBe(200);
    }
    expect(app.logs.filter((line) => line.event === 'login.failed')).toEqual([]);
  });

  it('upgrade an old hash with the reading that matched', async () => {
    const { id } = await newClient(app, { client_secret: hashSync('a+b', 4) });
    const statuses = [];
    for (const secret of ['a+b', 'a%2Bb', 'a b']) statuses.push((await asClient(app, id, secret).own()).status);
    expect(statuses).toEqual([200, 200, 401]);
  });

  it('count once when both readings are wrong', async () => {
    const wrong = asClient(app, (await newClient(app, {})).id, 'wrong+secret');
    expect([(await wrong.own()).status, (await wrong.own()).status, (await wrong.own()).status]).toEqual([
      401, 401, 429,
    ]);
  });
});

it.each([null, '', ' '])('authorized_grant_types of %j allows a refresh, and no first token', async (grants) => {
  const [client, username] = [await newClient(app, {}), await newUser(app)];
  const { refresh_token } = (await client.logIn(username)).body;
  await app.sql('update oauth_client_details set authorized_grant_types = $2 where client_id = $1', [
    client.id,
    grants,
  ]);
  expect((await client.refresh(refresh_token)).status).toBe(200);
  for (const answer of [await client.own(), await client.logIn(username)]) {
    expect(refusal(answer)).toBe('400 unauthorized_client');
    expect(answer.body.error_description).toContain('authorized_grant_types allows: authorization_code, refresh_token');
  }
});

describe('/oauth/check_token', () => {
  const headers = basic('demo-client:demo-client-secret');
  const check = (token: string) => app.request('POST', '/oauth/check_token', { form: { token }, headers });

  it('describes a user’s token in Spring’s words', async () => {
    const [client, username] = [await newClient(app, { resource_ids: 'orders,stock' }), await newUser(app)];
    const { body } = await check((await client.logIn(username, password, { scope: 'read' })).body.access_token);
    expect(body).toEqual({
      active: true,
      user_name: username,
      authorities: ['ROLE_USER'],
      client_id: client.id,
      scope: ['read'],
      aud: ['orders', 'stock'],
      exp: expect.closeTo(Date.now() / 1000 + 43_200, -3),
    });
  });

  it('leaves out what a client’s own token lacks', async () => {
    const client = await newClient(app, {});
    const { body } = await check((await client.own()).body.access_token);
    expect(body).toEqual({ active: true, client_id: client.id, scope: ['read', 'write'], exp: expect.any(Number) });
  });

  it('answers 400 invalid_token for an unknown, revoked or refresh token', async () => {
    const { access_token, refresh_token } = (await asClient(app).logIn('user', 'user')).body;
    await asClient(app).revoke(access_token);
    for (const token of ['unknown', access_token, refresh_token]) {
      expect(refusal(await check(token))).toBe('400 invalid_token');
    }
  });

  it('needs a client, and takes GET only with oauth.allowGet', async () => {
    const path = `/oauth/check_token?token=${(await asClient(app).own()).body.access_token}`;
    const strict = await app.another({ settings: { oauth: { allowGet: false } } });
    const answers = [await app.get(path), await app.get(path, { headers }), await strict.get(path, { headers })];
    await strict.close();
    expect(answers.map(({ status }) => status)).toEqual([401, 200, 405]);
  });
});
