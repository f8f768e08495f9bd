import * as openid from 'openid-client';
import { ClientCredentials, ResourceOwnerPassword } from 'simple-oauth2';
import { startApp, type TestApp } from '../support/harness.js';
import { bearer, statusOf } from './support.js';

// Both libraries must encode this in their own way, and be understood.
const client = { id: 'an app:1', secret: 'se+c ret/%41:&' };

let app: TestApp;
beforeAll(async () => {
  app = await startApp({
    domain: [],
    sql: `insert into oauth_client_details (client_id, client_secret, authorized_grant_types)
      values ('${client.id}', '${client.secret}', 'password,refresh_token,client_credentials')`,
  });
});
afterAll(() => app.close());

it.each(['header', 'body'])('serves simple-oauth2 with the client in the %s', async (authorizationMethod) => {
  const ascii = { id: 'demo-client', secret: 'demo-client-secret' };
  const config = { client: ascii, auth: { tokenHost: app.url }, options: { authorizationMethod } };
  const first = await new ResourceOwnerPassword(config).getToken({
    username: 'user',
    password: 'user',
    scope: ['read'],
  });
  const second = await first.refresh();
  expect([second.expired(), second.token.scope]).toEqual([false, 'read']);
  expect(await statusOf(bearer(app, second.token.access_token))).toBe(200);
  await second.revokeAll();
  expect(await statusOf(bearer(app, first.token.access_token))).toBe(401);

  const own = await new ClientCredentials({ ...config, client }).getToken({});
  expect((await bearer(app, own.token.access_token).get('/api/auth/check')).body.clientId).toBe(client.id);
});

it.each([openid.ClientSecretBasic, openid.ClientSecretPost])('serves openid-client with %p', async (method) => {
  const config = await openid.discovery(new URL(app.url), client.id, undefined, method(client.secret), {
    algorithm: 'oauth2',
    execute: [openid.allowInsecureRequests],
  });
  const logIn = (password: string) => openid.genericGrantRequest(config, 'password', { username: 'power', password });
  await expect(logIn('wrong')).rejects.toMatchObject({ error: 'invalid_grant' });

  const { access_token } = await openid.refreshTokenGrant(config, (await logIn('power')).refresh_token ?? '');
  const check = () => openid.fetchProtectedResource(config, access_token, new URL(`${app.url}/api/auth/check`), 'GET');
  expect(await (await check()).json()).toMatchObject({ username: 'power' });
  expect(await openid.tokenIntrospection(config, access_token)).toMatchObject({ active: true, username: 'power' });

  await openid.tokenRevocation(config, access_token);
  await expect(check()).rejects.toMatchObject({
    cause: [{ scheme: 'bearer', parameters: { error: 'invalid_token' } }],
  });
  expect((await openid.clientCredentialsGrant(config, { scope: 'read' })).scope).toBe('read');
});
