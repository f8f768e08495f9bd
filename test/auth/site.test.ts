import { startApp, type TestApp } from '../support/harness.js';
import { CookieClient, loggedInBrowser, newUser, remembered, statusOf } from './support.js';

const cookies = { session: 'b_session', rememberMe: 'b_keep', returnAddress: 'b_to', sso: 'b_sso', language: 'b_lang' };

let plain: TestApp;
let app: TestApp;
beforeAll(async () => {
  plain = await startApp({ domain: [] });
  const url = plain.url;
  const outside = { authorizationUrl: url, tokenUrl: url, userInfoUrl: url, clientId: 'a', clientSecret: 'b' };
  app = await plain.another({
    settings: { server: { trustProxy: ['127.0.0.1'] }, auth: { cookies, providers: { outside } } },
  });
});
afterAll(() => app.close().then(() => plain.close()));

describe('X-Forwarded-Port', () => {
  const issuer = async (headers: Record<string, string>, to = app, localAddress?: string) =>
    (await to.get('/.well-known/oauth-authorization-server', { headers, localAddress })).body.issuer;
  const forwarded = (proto: string, host: string, port: string) => ({
    'x-forwarded-proto': proto,
    'x-forwarded-host': host,
    'x-forwarded-port': port,
  });

  it.each([
    ['https', 'site.example', '8443', 'https://site.example:8443'],
    ['https', 'site.example', '443', 'https://site.example'],
    ['http', 'site.example', '80', 'http://site.example'],
    ['https', '[2001:db8::1]', '8443', 'https://[2001:db8::1]:8443'],
    ['https', 'site.example', '1, 8443', 'https://site.example:8443'],
    ['https', 'site.example:9443', '443', 'https://site.example:9443'],
    ['https', 'site.example', '80', 'https://site.example'],
    ...['', '0', '65536', '8443/x', '-1'].map((port) => ['https', 'site.example', port, 'https://site.example']),
  ])('with %s, %s and port "%s" gives %s', async (proto, host, port, expected) => {
    expect(await issuer(forwarded(proto, host, port))).toBe(expected);
  });

  it('replaces the port of Host', async () => {
    expect(await issuer({ host: 'site.example:8080', 'x-forwarded-port': '81' })).toBe('http://site.example:81');
  });

  it('counts only from a trusted proxy', async () => {
    const headers = { 'x-forwarded-port': '81' };
    expect([await issuer(headers, plain), await issuer(headers, app, '127.0.0.2')]).toEqual([plain.url, app.url]);
  });

  it('lets a form from that port log in', async () => {
    const headers = { ...forwarded('https', 'site.example', '8443'), origin: 'https://site.example:8443' };
    expect((await new CookieClient(app.with(headers)).logIn('user', 'user')).headers.location).toBe('/index.html');
  });
});

describe('auth.cookies', () => {
  it('names every cookie', async () => {
    const browser = new CookieClient(app);
    for (const path of ['/page.html', '/login.html?lang=de', '/auth/sso/outside']) await browser.get(path);
    expect((await browser.logIn('user', 'user', remembered)).headers.location).toBe('/page.html');
    expect(Object.keys(browser.cookies).sort()).toEqual(['b_keep', 'b_lang', 'b_session', 'b_sso']);
    expect([await statusOf(browser.copyOf('b_session')), await statusOf(browser.copyOf('b_keep'))]).toEqual([200, 200]);
    expect((await browser.get('/console/texts.json')).body).toMatchObject({ language: 'de', languageCookie: 'b_lang' });
    expect((await browser.get('/api/openapi.json')).body.components.securitySchemes.session.name).toBe('b_session');
  });

  it('keeps two applications on one host from logging each other out', async () => {
    const first = await loggedInBrowser(plain, await newUser(plain), remembered);
    const second = new CookieClient(app, first.cookies);
    expect(await statusOf(second)).toBe(401);
    await second.logIn('user', 'user', remembered);
    await second.post('/auth/logout');
    expect([second.cookies, await statusOf(first)]).toEqual([first.cookies, 200]);
  });

  it.each([
    [{ session: 'a b' }, /auth\.cookies\.session .*expected a cookie name/],
    [{ session: 'lang' }, /auth\.cookies.*a different name for each/],
  ])('refuses %j', async (wrong, reason) => {
    await expect(plain.another({ settings: { auth: { cookies: wrong } } })).rejects.toThrow(reason);
  });
});
