import { Method, ROLE_USER, Service, System, type CallContext } from 'keelson';
import { z } from 'zod';
import { Sweeper } from '../../src/auth/logins/sweeper.js';
import { startApp, type TestApp } from '../support/harness.js';
import { add } from '../support/operations.js';
import { Note, notesSql } from './notes.js';

const text = z.strictObject({ text: z.string() });
const nothing = z.object({});

@Service('Contact')
class ContactMethods {
  constructor(private readonly system: System) {}

  @Method({ public: true, input: text })
  async send(input: z.infer<typeof text>) {
    const [{ id }] = await this.system.run(({ mutate }) => mutate(Note, [add(input)]));
    return { id };
  }

  @Method({ public: true, input: text })
  async attempt({ text }, { caller, query, mutate, transaction }: CallContext) {
    if (text === 'query') return query('select text from Note');
    if (text === 'mutate') return mutate(Note, [add({ text })]);
    await transaction.query('insert into surface_notes (text) values ($1)', [text]);
    return caller;
  }

  @Method({ public: true, changing: false, callsPerMinute: 3, input: nothing })
  hours() {
    return { from: 9 };
  }

  @Method({ roles: [ROLE_USER], input: nothing })
  closed() {
    return {};
  }
}

const trusted = 'https://shop.example';
let app: TestApp;
beforeAll(async () => {
  const settings = { services: { publicCallsPerMinute: 12 }, auth: { trustedOrigins: [trusted] } };
  app = await startApp({ domain: [Note, ContactMethods], sql: notesSql, settings });
});
afterAll(() => app.close());
beforeEach(() => app.sql('delete from keelson_public_calls'));

const lastActor = async () =>
  (await (await app.as('admin')).query('select username from ChangeEvent order by id desc limit 1'))[0].username;

test('needs no login, checks its input, and opens nothing else', async () => {
  expect((await app.post('/api/Contact/send', { text: 'hello' })).body).toEqual({ id: expect.any(Number) });
  expect(await lastActor()).toBe('system');
  expect((await app.post('/api/Contact/send', { text: 1 })).body).toMatchObject({ status: 400, code: 'validation' });
  expect((await app.post('/api/Contact/closed', {})).status).toBe(401);
  expect((await app.get('/api/Contact/send')).status).toBe(401);
});

test('has no rights of its own, whoever calls it', async () => {
  for (const client of [app, await app.as('admin'), app.with({ authorization: 'Bearer expired' })]) {
    expect((await client.post('/api/Contact/attempt', { text: 'query' })).body.code).toBe('query.unknownEntity');
    expect((await client.post('/api/Contact/attempt', { text: 'mutate' })).body.code).toBe('forbidden');
  }
  const { body } = await (await app.as('admin')).post('/api/Contact/attempt', { text: 'by SQL' });
  expect(body).toEqual({ userId: null, username: null, clientId: null, roles: [], scopes: [] });
  expect(await lastActor()).toBe('anonymous');
});

test('is throttled for each address and method, over all instances', async () => {
  const other = await app.another();
  try {
    const options = { localAddress: '127.0.0.3' };
    const calls = [app, other, app, other, app, other].map((it) => it.post('/api/Contact/hours', {}, options));
    const answers = (await Promise.all(calls)).sort((a, b) => a.status - b.status);
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 429, 429, 429]);
    expect(answers[5].body.code).toBe('tooManyRequests');
    expect(answers[5].headers['retry-after']).toMatch(/^([1-5]?\d|60)$/);
    expect((await app.post('/api/Contact/hours', {}, options)).status).toBe(429);
    expect((await app.post('/api/Contact/hours', {}, { localAddress: '127.0.0.4' })).status).toBe(200);
    expect((await app.post('/api/Contact/send', { text: 'other method' }, options)).status).toBe(200);
  } finally {
    await other.close();
  }
});

test("counts bad requests against the setting's limit", async () => {
  const statuses = [];
  for (let call = 0; call < 13; call++) {
    statuses.push((await app.request('POST', '/api/Contact/send', { body: '{', localAddress: '127.0.0.5' })).status);
  }
  expect(statuses).toEqual([...Array(12).fill(400), 429]);
});

test('starts a new count after a minute, and sweeps the old ones', async () => {
  const age = () => app.sql(`update keelson_public_calls set since = since - interval '61 s'`);
  for (let call = 0; call < 3; call++) await app.post('/api/Contact/hours', {});
  await age();
  expect((await app.post('/api/Contact/hours', {})).status).toBe(200);
  await app.provider(Sweeper).sweep();
  expect(await app.sql('select calls from keelson_public_calls')).toEqual([{ calls: 1 }]);
  await age();
  await app.provider(Sweeper).sweep();
  expect(await app.sql('select calls from keelson_public_calls')).toEqual([]);
});

test('keeps an Idempotency-Key for each address', async () => {
  const send = async (text: string, localAddress: string) =>
    (await app.post('/api/Contact/send', { text }, { localAddress, headers: { 'idempotency-key': '1' } })).body;
  const first = await send('once', '127.0.0.6');
  expect(await send('once', '127.0.0.6')).toEqual(first);
  expect(await send('from a stranger', '127.0.0.7')).toEqual({ id: first.id + 1 });
});

test('takes calls from pages of its own and of trusted origins only', async () => {
  const from = (origin: string) => app.post('/api/Contact/hours', {}, { headers: { origin } });
  expect((await from(app.url)).status).toBe(200);
  expect(await from(trusted)).toMatchObject({ status: 200, headers: { 'access-control-allow-origin': trusted } });
  expect((await from('https://other.example')).status).toBe(403);
});

test('is described as public', async () => {
  const user = await app.as('user');
  const { paths } = (await user.get('/api/openapi.json')).body;
  expect(paths['/api/Contact/send'].post.security).toEqual([]);
  expect(paths['/api/Contact/closed'].post.security).not.toEqual([]);
  const [{ methods }] = (await user.get('/api/catalog')).body.services;
  expect(methods.filter((method) => method.public).map(({ name }) => name)).toEqual(['send', 'attempt', 'hours']);
});

test.each([
  [{ public: true, roles: [ROLE_USER] }, 'is public, so its roles would have no effect'],
  [{ public: false }, 'names no role'],
  [{ public: 'yes' }, 'names no role'],
  [{ public: true, callsPerMinute: 0 }, 'needs a whole number above 0'],
  [{ roles: [ROLE_USER], callsPerMinute: 5 }, 'is not public'],
])('%j stops the start', async (options, told) => {
  @Service('Odd')
  class Odd {
    @Method({ ...options, input: nothing })
    act() {
      return {};
    }
  }
  await expect(app.another({ domain: [Odd] })).rejects.toThrow(told);
});

test('/api/auth/check gives details when asked', async () => {
  const user = await app.as('user');
  const plain = { username: 'user', enabled: true, authorities: [ROLE_USER] };
  expect((await user.get('/api/auth/check?details=false')).body).toEqual(plain);
  expect((await user.get('/api/auth/check?details=true')).body).toEqual({
    ...plain,
    id: 3,
    email: null,
    displayName: null,
  });
});
