import { gunzipSync } from 'node:zlib';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';

let app: TestApp;
let user: HttpClient;
let script: string;

beforeAll(async () => {
  app = await startApp({ domain: [] });
  const login = await app.request('POST', '/auth/j_spring_security_check', {
    form: { j_username: 'user', j_password: 'user' },
  });
  user = app.with({ cookie: (login.headers['set-cookie'] ?? []).map((cookie) => cookie.split(';')[0]).join('; ') });
  script = /src="\.(\/console\/[^"]+\.js)"/.exec((await user.get('/')).text)?.[1] ?? '';
});
afterAll(() => app.close());

test('nothing of the console is served before a login', async () => {
  for (const path of ['/', '/index.html', script, '/console/texts.json']) {
    expect(await app.get(path)).toMatchObject({
      status: 302,
      headers: { location: expect.stringContaining('/login.html') },
    });
  }
});

test('the page is never stored, and its assets are kept for good', async () => {
  expect((await user.get('/index.html')).headers).toMatchObject({
    'content-type': 'text/html; charset=utf-8',
    'cache-control': 'no-store',
  });
  const { headers } = await user.get(script);
  expect(headers['cache-control']).toBe('private, max-age=31536000, immutable');
  expect((await user.get(script, { headers: { 'if-none-match': headers.etag ?? '' } })).status).toBe(304);
});

test('compresses only for a client that takes gzip', async () => {
  const plain = await user.get(script, { headers: { 'accept-encoding': 'br, gzip;q=0' } });
  const packed = await user.get(script, { headers: { 'accept-encoding': 'gzip;q=0.5, br' } });
  expect([plain.headers['content-encoding'], packed.headers['content-encoding']]).toEqual([undefined, 'gzip']);
  expect(gunzipSync(packed.bytes).toString()).toBe(plain.text);
});

test.each(['/console/missing.js', '/console/..%2Findex.html', '/console/..%2F..%2Fmain.js', '/console/%00'])(
  '%s is no built file',
  async (path) => {
    expect((await user.get(path)).status).toBe(404);
  },
);

test("sends the console's texts in the language that was asked for", async () => {
  const { body, headers } = await user.get('/console/texts.json?lang=ru');
  expect([body.language, headers['content-language'], body.texts.query.run]).toEqual(['ru', 'ru', 'Выполнить']);
});
