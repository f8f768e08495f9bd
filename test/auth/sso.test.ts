import { OAuth2Server } from 'oauth2-mock-server';
import { startApp, type TestApp } from '../support/harness.js';
import { asClient, atOnce, CookieClient, statusOf } from './support.js';

const outside = new OAuth2Server();
let claims: Record<string, unknown>;
let exchanges: Record<string, string>[];
let app: TestApp;
let provider: {
  authorizationUrl: string;
  tokenUrl: string;
  userInfoUrl: string;
  clientId: string;
  clientSecret: string;
};

beforeAll(async () => {
  await outside.issuer.keys.generate('ES256');
  await outside.start(0, '127.0.0.1');
  outside.service.on('beforeUserinfo', (answer) => (answer.body = claims));
  outside.service.on('beforeResponse', (_, request) => exchanges.push(request.body));
  const url = `http://127.0.0.1:${outside.address().port}`;
  provider = {
    authorizationUrl: `${url}/authorize`,
    tokenUrl: `${url}/token`,
    userInfoUrl: `${url}/userinfo`,
    clientId: 'keelson',
    clientSecret: 'provider-secret',
  };
  const open = { ...provider, label: '<Open> & Co', createUsers: true, roles: ['ROLE_POWER_USER'] };
  app = await startApp({ domain: [], settings: { auth: { providers: { open, closed: provider } } } });
});
beforeEach(() => void (exchanges = []));
afterAll(() => Promise.all([app.close(), outside.stop()]));

/** Goes to the provider, and gives the address that it sends the browser back to. */
async function leave(browser: CookieClient, name = 'open') {
  const there = (await browser.get(`/auth/sso/${name}`)).headers.location ?? '';
  const back = new URL((await fetch(there, { redirect: 'manual' })).headers.get('location') ?? '');
  return back.pathname + back.search;
}

async function logIn(identity: typeof claims, name = 'open') {
  claims = identity;
  const browser = new CookieClient(app);
  const { location } = (await browser.get(await leave(browser, name))).headers;
  return { location, ...(await browser.get('/api/auth/check')).body };
}

it('has a button for each provider', async () => {
  const { text } = await app.get('/login.html');
  expect(text).toContain('href="/auth/sso/open">Continue with &#60;Open&#62; &#38; Co<');
  expect(text).toContain('href="/auth/sso/closed">Continue with closed<');
});

it('logs in with state and PKCE, through any instance, and returns to the page asked for', async () => {
  claims = { sub: 'a-1', preferred_username: 'ada' };
  const browser = new CookieClient(app);
  await browser.get('/reports.html');
  const asked = new URL((await browser.get('/auth/sso/open')).headers.location ?? '').searchParams;
  expect(Object.fromEntries(asked)).toMatchObject({
    redirect_uri: `${app.url}/auth/sso/open/callback`,
    code_challenge_method: 'S256',
    state: expect.stringMatching(/^[\w-]{43}$/),
  });

  const callback = await leave(browser);
  const other = await app.another();
  const returned = new CookieClient(other, browser.cookies);
  const [landing, check] = [await returned.get(callback), await returned.get('/api/auth/check')];
  await other.close();
  expect(landing.headers.location).toBe('/reports.html');
  expect(check.body).toMatchObject({ username: 'open:ada', authorities: ['ROLE_POWER_USER'] });
  expect(exchanges).toEqual([expect.objectContaining({ code_verifier: expect.any(String) })]);
  expect((await asClient(app).logIn('open:ada', '{none}')).status).toBe(400);
});

it('knows a user by provider and subject, never by name', async () => {
  const first = await logIn({ sub: 'b-1', preferred_username: 'admin', email: 'admin' });
  expect(first).toMatchObject({ username: 'open:admin', authorities: ['ROLE_POWER_USER'] });
  expect((await logIn({ sub: 'b-1', preferred_username: 'renamed' })).username).toBe('open:admin');
  expect((await logIn({ sub: 'b-2', preferred_username: 'admin' })).username).toMatch(/^open:admin-\w{8}$/);
  expect(await logIn({ sub: 'b-1' }, 'closed')).toMatchObject({ location: '/login.html?error=identity', status: 401 });
});

it('makes one user of several first logins at once', async () => {
  const logins = await atOnce(3, () => logIn({ sub: 583231 }));
  expect(logins.map((login) => login.username)).toEqual(Array(3).fill('open:583231'));
});

it('lets a linked identity in, unless its user is disabled', async () => {
  await app.sql(`insert into keelson_identities values ('closed', 'c-1', 2)`);
  expect((await logIn({ sub: 'c-1' }, 'closed')).username).toBe('power');
  await app.sql('update users set enabled = false where user_id = 2');
  expect(await logIn({ sub: 'c-1' }, 'closed')).toMatchObject({ location: '/login.html?error=identity', status: 401 });
});

describe('a callback is refused before any exchange', () => {
  async function expectRefusal(browser: CookieClient, callback: string) {
    exchanges = [];
    expect((await browser.get(callback)).headers.location).toBe('/login.html?error=provider');
    expect([exchanges, await statusOf(browser)]).toEqual([[], 401]);
  }

  it.each([
    ['a wrong state', /state=[^&]+/, 'state=wrong%00%'],
    ['no state', /state=[^&]+/, ''],
    ['no code', /code=[^&]+/, 'error=access_denied'],
    ['another provider’s state', '/open/', '/closed/'],
  ])('with %s', async (_, part, replacement) => {
    const browser = new CookieClient(app);
    await expectRefusal(browser, (await leave(browser)).replace(part, replacement));
  });

  it('in another browser, a second time, or too late', async () => {
    claims = { sub: 'd-1' };
    const [browser, other] = [new CookieClient(app), new CookieClient(app)];
    const [callback, late] = [await leave(browser), await leave(other)];
    await expectRefusal(other, callback);
    expect((await browser.get(callback)).headers.location).toBe('/index.html');
    await expectRefusal(browser.copyOf('keelson_sso'), callback);
    await app.sql('update keelson_sso_attempts set expires_at = now()');
    await expectRefusal(other, late);
  });
});

it.each([{}, { sub: '' }, { sub: 'a\0' }, { sub: 2 ** 60 }, { sub: ['a'] }])(
  'refuses the claims %j',
  async (identity) => {
    expect(await logIn(identity)).toMatchObject({ location: '/login.html?error=provider', status: 401 });
  },
);

it('tells the user when the provider refuses the code', async () => {
  outside.service.once('beforeResponse', (answer) =>
    Object.assign(answer, { statusCode: 400, body: { error: 'invalid_grant' } }),
  );
  expect(await logIn({ sub: 'e-1' })).toMatchObject({ location: '/login.html?error=provider', status: 401 });
  expect(JSON.stringify(app.logs)).not.toContain('provider-secret');
});

it('has no other providers', async () => {
  expect((await app.get('/auth/sso/constructor')).status).toBe(404);
});

it.each([
  [{ roles: ['ROLE_NOBODY'] }, /auth\.providers\.open\.roles names ROLE_NOBODY/],
  [{ tokenUrl: 'http://provider.invalid/token' }, /auth\.providers\.open\.tokenUrl .* expected https/],
])('does not start with %j', async (wrong, reason) => {
  const providers = { open: { ...provider, ...wrong } };
  await expect(app.another({ settings: { auth: { providers } } })).rejects.toThrow(reason);
});
