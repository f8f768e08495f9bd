import { CallerCache } from '../../src/auth/caller-cache.js';
import { startApp, type TestApp } from '../support/harness.js';
import { atOnce, CookieClient, loggedInBrowser, newUser, remembered, statusOf } from './support.js';

let app: TestApp;
beforeAll(async () => void (app = await startApp({ domain: [] })));
afterAll(() => app.close());

async function age(table: string, column: string, interval: string) {
  await app.sql(`update ${table} set ${column} = ${column} - $1::interval`, [interval]);
  app.provider(CallerCache).clear();
}

describe('the form', () => {
  it('opens a session that is stored as a hash', async () => {
    const browser = new CookieClient(app);
    const { status, headers } = await browser.logIn('admin', 'admin');
    expect([status, headers.location]).toEqual([302, '/index.html']);
    expect(headers['set-cookie']).toEqual([
      expect.stringMatching(/^keelson_session=[\w-]{43}; Path=\/; HttpOnly; SameSite=Lax$/),
    ]);
    expect((await browser.get('/api/auth/check')).body.username).toBe('admin');
    expect(JSON.stringify(await app.sql('table keelson_sessions'))).not.toContain(browser.cookies.keelson_session);
  });

  it.each([
    'j_username=power&j_password=wrong',
    'j_username=nobody&j_password=wrong',
    'j_username=po%00wer&j_password=%',
    'j_username=power&j_username=power&j_password=power',
    'j_username=power',
    '',
  ])('sends %s back to the page, and ignores the query string', async (body) => {
    const { status, headers } = await app.request(
      'POST',
      '/auth/j_spring_security_check?j_username=power&j_password=power',
      {
        body,
        headers: { 'content-type': 'application/x-www-form-urlencoded' },
      },
    );
    expect([status, headers.location, headers['set-cookie']]).toEqual([302, '/login.html?error', undefined]);
  });

  it('gives a new session id, and ends the one that the browser had', async () => {
    const browser = await loggedInBrowser(app, await newUser(app));
    const earlier = browser.copyOf('keelson_session');
    expect(await statusOf(earlier)).toBe(200);
    await browser.logIn('user', 'user');
    expect([await statusOf(earlier), await statusOf(browser)]).toEqual([401, 200]);
  });

  it('never adopts a session id that the browser brings', async () => {
    const browser = new CookieClient(app, { keelson_session: 'planted%' });
    await browser.logIn('user', 'user');
    expect(await statusOf(new CookieClient(app, { keelson_session: 'planted%' }))).toBe(401);
  });
});

describe('the page first asked for', () => {
  async function landingAfter(...paths: string[]) {
    const browser = new CookieClient(app);
    for (const path of paths) await browser.get(path);
    await browser.logIn('user', 'typo');
    const landing = (await browser.logIn('user', 'user')).headers.location;
    expect(Object.keys(browser.cookies)).toEqual(['keelson_session']);
    return landing;
  }

  it('outlasts a failed try and the request for an icon', async () => {
    expect(await landingAfter('/reports.html?year=2026', '/favicon.ico', '/api/auth/check')).toBe(
      '/reports.html?year=2026',
    );
  });

  it('may be named by the console, with its fragment', async () => {
    const next = encodeURIComponent('/index.html#/data/Банк');
    expect(await landingAfter(`/login.html?next=${next}`)).toBe('/index.html#/data/%D0%91%D0%B0%D0%BD%D0%BA');
  });

  it.each([
    '/',
    '//other.example',
    '/\\other.example',
    '/.//other.example',
    ...['https://other.example', '/\t/other.example', '/auth/logout', `/${'x'.repeat(5000)}`].map(
      (next) => `/login.html?next=${encodeURIComponent(next)}`,
    ),
  ])('is the console for case %#', async (path) => {
    expect(await landingAfter(path)).toBe('/index.html');
  });
});

describe('a session', () => {
  it('lasts while it is used, and ends when idle', async () => {
    const browser = await loggedInBrowser(app, await newUser(app));
    const statuses = [];
    for (const idle of ['29 minutes', '29 minutes', '31 minutes']) {
      await age('keelson_sessions', 'last_used', idle);
      statuses.push(await statusOf(browser));
    }
    expect(statuses).toEqual([200, 200, 401]);
  });

  it('ends after 12 hours however busy', async () => {
    const browser = await loggedInBrowser(app, await newUser(app));
    await age('keelson_sessions', 'created_at', '11 hours 59 minutes');
    expect(await statusOf(browser)).toBe(200);
    await age('keelson_sessions', 'created_at', '2 minutes');
    expect(await statusOf(browser)).toBe(401);
  });

  it('ends at logout, with its remember-me series and nothing else', async () => {
    const username = await newUser(app);
    const [browser, other] = [await loggedInBrowser(app, username, remembered), await loggedInBrowser(app, username)];
    const copies = [browser.copyOf('keelson_session'), browser.copyOf('remember-me')];
    expect(await statusOf(browser)).toBe(200);
    const { status, headers } = await browser.post('/auth/logout');
    expect([status, headers.location, browser.cookies]).toEqual([302, '/login.html', {}]);
    expect(await Promise.all([...copies, other].map(statusOf))).toEqual([401, 401, 200]);
  });
});

describe('remember-me', () => {
  it.each([remembered, { _spring_security_remember_me: 'true' }])('%j outlives the session', async (field) => {
    const browser = await loggedInBrowser(app, await newUser(app), field);
    const first = browser.cookies['remember-me'] ?? '';
    const stored = JSON.stringify(await app.sql('table persistent_logins'));
    for (const part of first.split('.')) expect(stored).not.toContain(part);

    await age('keelson_sessions', 'last_used', '1 day');
    expect(await statusOf(browser)).toBe(200);
    expect(browser.cookies['remember-me']).not.toBe(first);
  });

  it('is off unless asked for', async () => {
    const browser = await loggedInBrowser(app, await newUser(app), { 'remember-me': 'false' });
    expect(Object.keys(browser.cookies)).toEqual(['keelson_session']);
  });

  it('signs in parallel requests, and takes the old cookie after the grace for a theft', async () => {
    const original = await loggedInBrowser(app, await newUser(app), remembered);
    const restarted = original.copyOf('remember-me');
    expect(await atOnce(5, () => statusOf(restarted))).toEqual([200, 200, 200, 200, 200]);

    await age('persistent_logins', 'last_used', '11 seconds');
    const later = restarted.copyOf('remember-me');
    expect(await statusOf(later)).toBe(200);
    await age('persistent_logins', 'last_used', '11 seconds');
    expect(await statusOf(restarted.copyOf('remember-me'))).toBe(401);
    expect(await Promise.all([original, restarted, later].map(statusOf))).toEqual([401, 401, 401]);
    expect(app.logs).toContainEqual(
      expect.objectContaining({ event: 'login.ended', reason: 'replayed', level: 'warn' }),
    );
  });

  it('expires after two weeks without use', async () => {
    const browser = (await loggedInBrowser(app, await newUser(app), remembered)).copyOf('remember-me');
    await age('persistent_logins', 'last_used', '15 days');
    expect([await statusOf(browser), browser.cookies]).toEqual([401, {}]);
  });

  it.each(['x', '.', '%00.%', 'a.b.c'])('drops the cookie %s', async (value) => {
    expect(await statusOf(new CookieClient(app, { 'remember-me': value }))).toBe(401);
  });
});
