import { Controller, Get, HttpCode, Post } from '@nestjs/common';
import { callerName, type Caller } from '../../src/auth/caller.js';
import { CurrentCaller } from '../../src/auth/current-caller.js';
import { Allow } from '../../src/platform/http/access.js';
import { startApp, type TestApp } from '../support/harness.js';
import { HttpClient } from '../support/http-client.js';
import { asClient, bearer, CookieClient, loggedInBrowser, newUser, refusal, remembered, statusOf } from './support.js';

@Controller('api/notes')
class Notes {
  @Get()
  list(@CurrentCaller() caller: Caller) {
    return { by: callerName(caller) };
  }

  @Post()
  @HttpCode(200)
  add() {}

  @Post('search')
  @HttpCode(200)
  @Allow({ scope: 'read' })
  search() {}

  @Get('audit')
  @Allow({ roles: ['ROLE_ADMIN', 'ROLE_POWER_USER'] })
  audit() {}
}

let app: TestApp;
let browser: CookieClient;
beforeAll(async () => {
  app = await startApp({ domain: [Notes] });
  browser = await loggedInBrowser(app, await newUser(app));
});
afterAll(() => app.close());

const tokenWith = async (scope: string) => (await asClient(app).logIn('user', 'user', { scope })).body.access_token;

describe('an anonymous caller', () => {
  it.each(['/api', '/api?x', '/api/unknown', '/%61pi/notes', '/api/notes?access_token=x'])(
    'gets 401 at %s',
    async (path) => {
      const answer = await app.get(path);
      expect([refusal(answer), answer.headers['www-authenticate']]).toEqual([
        '401 unauthorized',
        'Bearer realm="keelson"',
      ]);
    },
  );

  it.each(['/', '/index.html', '/unknown', '/apiary', '/health/other'])('is sent from %s to log in', async (path) => {
    const { status, headers } = await app.get(path);
    expect([status, headers.location]).toEqual([302, '/login.html']);
  });

  it('is refused before the body is read', async () => {
    const answer = await app.request('POST', '/api/notes', {
      body: '{',
      headers: { 'content-type': 'application/json' },
    });
    expect(answer.status).toBe(401);
  });
});

describe('a bearer token', () => {
  it('is taken in any letter case of the scheme, and from the header only', async () => {
    const token = await tokenWith('read');
    for (const scheme of ['bearer', 'BEARER', 'Bearer ']) {
      expect((await app.with({ authorization: `${scheme} ${token}` }).get('/api/notes')).body).toEqual({ by: 'user' });
    }
    expect((await app.get(`/api/notes?access_token=${token}`)).status).toBe(401);
  });

  it.each(['Bearer', 'Bearer wrong', 'Bearer a b', 'Bearer %00%'])(
    '%s does not fall back on the cookie',
    async (authorization) => {
      const { status, headers } = await browser.get('/api/notes', { headers: { authorization } });
      expect([status, headers['www-authenticate']]).toEqual([401, 'Bearer realm="keelson", error="invalid_token"']);
    },
  );

  it('is not interchangeable with a refresh token or a session', async () => {
    const { access_token, refresh_token } = (await asClient(app).logIn('user', 'user')).body;
    const mixedUp = [
      bearer(app, refresh_token),
      bearer(app, browser.cookies.keelson_session ?? ''),
      new CookieClient(app, { keelson_session: `Bearer%20${access_token}` }),
    ];
    expect([await statusOf(bearer(app, access_token)), await statusOf(browser)]).toEqual([200, 200]);
    expect(await Promise.all(mixedUp.map(statusOf))).toEqual([401, 401, 401]);
  });

  it('reads with `read` and changes with `write`', async () => {
    const [reader, writer] = [bearer(app, await tokenWith('read')), bearer(app, await tokenWith('write'))];
    const tries = (http: typeof reader) => [
      http.get('/api/notes'),
      http.post('/api/notes/search'),
      http.post('/api/notes'),
    ];
    expect((await Promise.all(tries(reader))).map((answer) => answer.status)).toEqual([200, 200, 403]);
    expect((await Promise.all(tries(writer))).map((answer) => answer.status)).toEqual([403, 403, 200]);
    expect((await reader.post('/api/notes')).headers['www-authenticate']).toBe(
      'Bearer realm="keelson", error="insufficient_scope", scope="write"',
    );
  });

  it('needs one of the roles that a route names', async () => {
    expect(refusal(await (await app.as('user')).get('/api/notes/audit'))).toBe('403 forbidden');
    expect((await (await app.as('power')).get('/api/notes/audit')).status).toBe(200);
  });
});

it('keeps callers apart who log in, and are looked up, at the same moment', async () => {
  const names = ['admin', 'power', 'user', 'admin', 'power', 'user'];
  const tokens = await Promise.all(names.map((name) => app.logIn(name)));
  const browsers = names.map(() => new CookieClient(app));
  await Promise.all(names.map((name, index) => browsers[index]?.logIn(name, name)));
  const answers = await Promise.all([...tokens, ...browsers].map((http) => http.get('/api/notes')));
  expect(answers.map(({ body }) => body.by)).toEqual([...names, ...names]);
});

describe('a changing request that rests on a cookie', () => {
  it.each([
    [{}, 200],
    [{ 'sec-fetch-site': 'same-origin', origin: 'https://behind-a-proxy.example' }, 200],
    [{ 'sec-fetch-site': 'none' }, 200],
    [{ 'sec-fetch-site': 'same-site' }, 403],
    [{ 'sec-fetch-site': 'cross-site', origin: 'https://other.example' }, 403],
    [{ origin: 'http://127.0.0.1:1' }, 403],
    [{ origin: 'null' }, 403],
  ])('with %j gets %i', async (headers, status) => {
    expect((await browser.post('/api/notes', {}, { headers })).status).toBe(status);
  });

  it('passes from its own origin', async () => {
    expect((await browser.post('/api/notes', {}, { headers: { origin: app.url } })).status).toBe(200);
  });

  it('includes logging in and out, but not reading or using a token', async () => {
    const headers = { 'sec-fetch-site': 'cross-site', origin: 'https://other.example' };
    expect((await new CookieClient(app.with(headers)).logIn('user', 'user')).status).toBe(403);
    expect((await browser.post('/auth/logout', undefined, { headers })).status).toBe(403);
    const read = await browser.get('/api/notes', { headers });
    expect([read.status, read.headers['access-control-allow-origin']]).toEqual([200, undefined]);
    expect((await (await app.as('user')).post('/api/notes', {}, { headers })).status).toBe(200);
  });
});

it.each(['/login.html', '/api/unknown', '/index.html', '/oauth/token', '/%'])(
  'sends security headers for %s',
  async (path) => {
    const { headers } = await app.get(path);
    expect(headers).toMatchObject({ 'x-content-type-options': 'nosniff', 'cache-control': 'no-store' });
    expect(headers['content-security-policy']).toMatch(/^default-src 'none';.* frame-ancestors 'none'$/);
    expect(headers['content-security-policy']).not.toContain('unsafe');
    expect(headers['strict-transport-security']).toBeUndefined();
  },
);

describe('behind a proxy, under a base path, with a trusted origin', () => {
  const origin = 'https://app.example';
  let proxied: TestApp;
  beforeAll(async () => {
    const server = { basePath: '/base', trustProxy: ['loopback' as const] };
    proxied = await app.another({ settings: { server, auth: { trustedOrigins: [origin] } } });
  });
  afterAll(() => proxied.close());

  it('keeps addresses and cookies under the path, and cookies to HTTPS', async () => {
    const https = new CookieClient(proxied.with({ 'x-forwarded-proto': 'https', 'x-forwarded-host': 'site.example' }));
    expect((await https.get('/page.html')).headers.location).toBe('/base/login.html');
    expect((await https.get('/login.html')).text).toContain('action="/base/auth/j_spring_security_check"');
    const { headers } = await https.logIn('user', 'user', remembered);
    expect([headers.location, headers['strict-transport-security']]).toEqual(['/base/page.html', 'max-age=31536000']);
    expect(headers['set-cookie']).toEqual(Array(3).fill(expect.stringContaining('; Path=/base; HttpOnly; Secure;')));
    expect((await https.get('/.well-known/oauth-authorization-server')).body.issuer).toBe('https://site.example/base');
  });

  it('has its metadata where RFC 8414 puts it', async () => {
    const root = new HttpClient(new URL(proxied.url).origin);
    expect((await root.get('/.well-known/oauth-authorization-server/base')).body.issuer).toBe(proxied.url);
    expect((await root.get('/.well-known/oauth-authorization-server/other')).status).toBe(404);
  });

  it('answers CORS for that origin alone, on refusals too', async () => {
    const preflight = (from: string) =>
      proxied.request('OPTIONS', '/api/notes', { headers: { origin: from, 'access-control-request-method': 'POST' } });
    expect(await preflight(origin)).toMatchObject({ status: 204, headers: { 'access-control-allow-origin': origin } });
    expect((await preflight('https://other.example')).headers['access-control-allow-origin']).toBeUndefined();
    expect(await proxied.get('/api/notes', { headers: { origin } })).toMatchObject({
      status: 401,
      headers: { 'access-control-allow-origin': origin },
    });
  });

  it('lets that origin use the cookie', async () => {
    const page = new CookieClient(proxied.with({ origin, 'sec-fetch-site': 'same-site' }), browser.cookies);
    expect((await page.post('/api/notes')).status).toBe(200);
  });
});
