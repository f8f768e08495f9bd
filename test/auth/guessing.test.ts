import { FairQueue } from '../../src/auth/guessing/fair-queue.js';
import { networkOf } from '../../src/auth/guessing/network.js';
import { startApp, type TestApp } from '../support/harness.js';
import { asClient, atOnce, CookieClient, newUser, refusal, tally } from './support.js';

let app: TestApp;
let second: TestApp;
beforeAll(async () => {
  app = await startApp({ domain: [], settings: { server: { trustProxy: ['loopback'] } } });
  second = await app.another();
});
afterAll(() => second.close().then(() => app.close()));

/** The proxy's word for where a request came from. Nothing is sent to these addresses. */
const from = (address: string, instance = app) => instance.with({ 'x-forwarded-for': address });
const fail = (count: number, address: string, username: string) =>
  atOnce(count, () => asClient(from(address)).logIn(username, 'wrong'));

it('answers ten wrong passwords, however many come at once and to whichever instance', async () => {
  const username = await newUser(app);
  const answers = await atOnce(30, (n) =>
    asClient(from('192.0.2.1', n % 2 ? app : second)).logIn(username, `wrong ${n}`),
  );
  expect(tally(answers)).toEqual({ 400: 10, 429: 20 });

  const right = await asClient(from('192.0.2.1')).logIn(username);
  expect(refusal(right)).toBe('429 too_many_requests');
  expect(Number(right.headers['retry-after'])).toBeGreaterThan(600);
  expect((await asClient(from('192.0.2.2')).logIn(username)).status).toBe(200);
  expect((await asClient(from('192.0.2.1')).logIn('user', 'user')).status).toBe(200);

  await app.sql(`update keelson_login_failures set failed_at = failed_at - interval '15 minutes'`);
  expect((await asClient(from('192.0.2.1')).logIn(username)).status).toBe(200);
});

it('counts the form and the grant together, for unknown names too, and says so on the page', async () => {
  await fail(10, '192.0.2.3', 'my-own-password');
  const page = await new CookieClient(from('192.0.2.3').with({ cookie: '', 'accept-language': 'ru' })).logIn(
    'my-own-password',
  );
  expect([page.status, page.headers['content-type']]).toEqual([429, 'text/html; charset=utf-8']);
  expect(page.headers['retry-after']).toMatch(/^\d+$/);
  expect(page.text).toContain('Повторите через 15 минут.');
  expect(JSON.stringify([app.logs, await app.sql('table keelson_login_failures')])).not.toContain('my-own-password');
  expect(app.logs).toContainEqual(expect.objectContaining({ event: 'login.failed', address: '192.0.2.3' }));
});

it('throttles client secrets, and the current password of a change', async () => {
  const secrets = await atOnce(12, () => asClient(from('192.0.2.4'), 'demo-client', 'wrong').own());
  expect(tally([...secrets, await asClient(from('192.0.2.4')).own()])).toEqual({ 401: 10, 429: 3 });

  const user = (await app.as('power')).with({ 'x-forwarded-for': '192.0.2.5' });
  const changes = await atOnce(11, () =>
    user.post('/api/auth/password', { currentPassword: 'x', newPassword: 'long enough' }),
  );
  expect(tally(changes)).toEqual({ 400: 10, 429: 1 });
});

it('forgives an account its typing errors at a login, but stops an address at 100', async () => {
  const address = '192.0.2.6';
  await app.sql('insert into keelson_login_failures (network) select $1 from generate_series(1, 85)', [address]);
  await fail(9, address, 'user');
  expect((await asClient(from(address)).logIn('user', 'user')).status).toBe(200);
  expect(tally(await fail(9, address, 'user'))).toEqual({ 400: 6, 429: 3 });
  expect((await asClient(from(address)).logIn('admin', 'admin')).status).toBe(429);
});

it('ignores X-Forwarded-For where no proxy is configured', async () => {
  const direct = await app.another({ settings: {} });
  const answers = await atOnce(11, (n) => asClient(from(`198.51.100.${n}`, direct)).logIn('nobody'));
  await direct.close();
  expect(tally(answers)).toEqual({ 400: 10, 429: 1 });
});

it.each([
  ['192.0.2.1', '192.0.2.1'],
  ['192.0.2.1:50123', '192.0.2.1'],
  ['::ffff:192.0.2.1', '192.0.2.1'],
  ['2001:DB8:0:7:1:2:3:4', '2001:db8:0:7::/64'],
  ['[2001:db8::1]:443', '2001:db8:0:0::/64'],
  ['fe80::1%eth0', 'fe80:0:0:0::/64'],
  ['::', '0:0:0:0::/64'],
  ['unknown', 'unknown'],
])('counts %s as %s', (address, network) => {
  expect(networkOf(address)).toBe(network);
});

it('lets senders take turns at hashing, and refuses a flood beyond its share', async () => {
  const queue = new FairQueue({ running: 1, waitingPerSender: 3, waiting: 10 });
  const order: string[] = [];
  const job = (name: string) =>
    queue.run(name.charAt(0), async () => {
      order.push(name);
      if (name === 'a2') throw new Error('A job that fails must free its place.');
    });
  const results = await Promise.allSettled(['a1', 'a2', 'a3', 'a4', 'a5', 'b1'].map(job));
  expect(order).toEqual(['a1', 'a2', 'b1', 'a3', 'a4']);
  expect(results[4]).toMatchObject({ reason: { code: 'unavailable' } });
});
