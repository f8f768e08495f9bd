import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { eventually } from '../support/eventually.js';
import { startApp, type TestApp } from '../support/harness.js';
import { basic, CookieClient } from './support.js';

type Answer = (response: ServerResponse, request: IncomingMessage) => unknown;

const clientSecret = 'provider secret+:';
const says =
  (status: number, body: string, headers = {}): Answer =>
  (response) =>
    response.writeHead(status, headers).end(body);
const working = { '/token': says(200, '{"access_token":"the-token"}'), '/userinfo': says(200, '{"sub":"ada"}') };

let answers: Record<string, Answer>;
let received: { url?: string; authorization?: string; form: Record<string, string> }[];
let openAnswers = 0;
const outside = createServer((request, response) => {
  openAnswers++;
  response.on('close', () => openAnswers--);
  void text(request).then((body) => {
    const { url, headers } = request;
    received.push({ url, authorization: headers.authorization, form: Object.fromEntries(new URLSearchParams(body)) });
    answers[url ?? '']?.(response, request);
  });
});

let app: TestApp;
beforeAll(async () => {
  await once(outside.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(outside.address() as AddressInfo).port}`;
  const post = {
    authorizationUrl: `${url}/authorize`,
    tokenUrl: `${url}/token`,
    userInfoUrl: `${url}/userinfo`,
    clientId: 'keelson',
    clientSecret,
    createUsers: true,
  };
  const providers = {
    post,
    basic: { ...post, clientAuthentication: 'client_secret_basic' as const },
    hasty: { ...post, timeoutSeconds: 0.5 },
  };
  app = await startApp({ domain: [], settings: { auth: { providers } } });
});
afterAll(async () => {
  outside.close().closeAllConnections();
  await app.close();
});

async function logIn(changed: typeof answers = {}, provider = 'post', query = 'code=the-code') {
  [answers, received] = [{ ...working, ...changed }, []];
  const logged = app.logs.length;
  const browser = new CookieClient(app);
  const state = new URL((await browser.get(`/auth/sso/${provider}`)).headers.location ?? '').searchParams.get('state');
  const { location } = (await browser.get(`/auth/sso/${provider}/callback?state=${state}&${query}`)).headers;
  return { location, reason: app.logs.slice(logged).find((line) => line.event === 'login.failed')?.reason };
}

const refused = (reason: RegExp) => ({ location: '/login.html?error=provider', reason: expect.stringMatching(reason) });

function* endless() {
  for (;;) yield Buffer.alloc(65_536, ' ');
}

describe.each([
  ['/token', 'token'],
  ['/userinfo', 'user-info'],
])('a provider whose %s', (path, name) => {
  it.each<[string, Answer, string]>([
    ...['null', '[]', '7', '"text"', '', '{', '<html>', '{}', '{"access_token":{},"sub":{}}'].map(
      (body): [string, Answer, string] => [`answers 200 ${body}`, says(200, body), 'no usable'],
    ),
    ['answers 204', says(204, ''), 'no usable'],
    ['answers 500 null', says(500, 'null'), 'status 500'],
    ['answers 400 with odd members', says(400, '{"error":{"toString":1},"error_description":[]}'), 'status 400'],
    ['redirects to itself', says(302, '', { location: path }), 'status 302'],
    ['redirects to no address', says(302, '', { location: 'http://[' }), 'status 302'],
    ['resets the connection', (response) => response.socket?.resetAndDestroy(), 'ECONNRESET'],
    ['speaks no HTTP', (response) => response.socket?.end('hello\r\n\r\n'), 'HPE_'],
    ['switches protocols', says(101, '', { connection: 'upgrade', upgrade: 'other' }), 'closed'],
    [
      'breaks off',
      (response) => response.writeHead(200, { 'content-length': 99 }).write('{', () => response.destroy()),
      'ECONNRESET',
    ],
    ['never stops sending', (response) => Readable.from(endless()).pipe(response), 'more than 1 MB'],
  ])('%s fails that login alone, and the log says why', async (_, answer, reason) => {
    expect(await logIn({ [path]: answer })).toEqual(refused(new RegExp(`^The ${name} .*${reason}`)));
    await eventually(() => expect(openAnswers).toBe(0));
  });

  it.each<[string, Answer]>([
    ['says nothing', () => undefined],
    ['stalls in the body', (response) => response.write('{')],
  ])('%s is given up, and its connection closed', async (_, answer) => {
    expect(await logIn({ [path]: answer }, 'hasty')).toEqual(refused(/within 0\.5 s/));
    await eventually(() => expect(openAnswers).toBe(0));
  });
});

it('logs the provider’s error, without the secrets that it repeats', async () => {
  const error = { error: 'invalid_client', error_description: `Bad ${clientSecret} for the-code ${'x'.repeat(9999)}` };
  const { reason } = await logIn({ '/token': says(401, JSON.stringify(error)) });
  expect(reason).toMatch(/status 401: invalid_client: Bad \[hidden\] for \[hidden\] x{1,300}$/);
  expect(await logIn({ '/token': says(200, 'error=bad_verification_code') })).toEqual(refused(/bad_verification_code/));
  expect(await logIn({}, 'post', 'error=access_denied&error_description=Not+assigned')).toEqual(
    refused(/access_denied: Not assigned/),
  );
});

it('logs no token, not even one that no header can hold', async () => {
  expect(await logIn({ '/token': says(200, '{"access_token":"the-token\\n!"}') })).toEqual(refused(/no usable/));
  await logIn({ '/userinfo': says(401, '{"error":"the-token is wrong"}') });
  expect(JSON.stringify(app.logs)).not.toContain('the-token');
});

it('sends the client in the body, or in Basic alone', async () => {
  expect(await logIn()).toEqual({ location: '/index.html' });
  expect(received[0]).toMatchObject({
    authorization: undefined,
    form: { client_id: 'keelson', client_secret: clientSecret },
  });
  expect(await logIn({}, 'basic')).toEqual({ location: '/index.html' });
  expect(received[0]?.authorization).toBe(basic('keelson:provider%20secret%2B%3A').authorization);
  expect(Object.keys(received[0]?.form ?? {}).sort()).toEqual(['code', 'code_verifier', 'grant_type', 'redirect_uri']);
});

it('reads a form-encoded token, and user info that has moved within its origin', async () => {
  const moved = { '/userinfo': says(301, '', { location: '/me' }), '/me': says(200, '\ufeff{"sub":"ada"}') };
  expect(await logIn({ '/token': says(200, 'access_token=the-token'), ...moved })).toEqual({ location: '/index.html' });
  expect(received.at(-1)).toMatchObject({ url: '/me', authorization: 'Bearer the-token' });
});

it('takes the token to no other origin', async () => {
  const elsewhere = says(302, '', { location: `${app.url}/health/live` });
  expect(await logIn({ '/userinfo': elsewhere })).toEqual(refused(/status 302/));
});
