import { Idempotency } from '../../src/services/idempotency.js';
import type { HttpClient } from '../support/http-client.js';
import { add, mutate, refusal, set } from '../support/operations.js';
import { column, useLibrary } from './use-library.js';

const the = useLibrary();
const keyed = (client: HttpClient, key = 'k1') => client.with({ 'idempotency-key': key });
const bump = (client: HttpClient, options?: object) => mutate(client, 'Book', [set({ id: 1, pages: 5 })], options);
const version = async () => (await column(the.app, 'select version from books where id = 1'))[0];

test('parallel sends to two instances make one change, and all get its answer', async () => {
  const second = await the.app.another();
  try {
    const clients = [the.power, second.with(the.power.headers)];
    const answers = await Promise.all(
      [...clients, ...clients, ...clients, ...clients].map((client) => bump(keyed(client))),
    );
    expect(new Set(answers.map(({ status, text }) => `${status} ${text}`)).size).toBe(1);
    expect(await version()).toBe(2);
  } finally {
    await second.close();
  }
});

test('another body is refused, but not another order of its members', async () => {
  const first = await bump(keyed(the.power));
  expect((await mutate(keyed(the.power), 'Book', [set({ pages: 5, id: 1 })])).text).toBe(first.text);
  expect(refusal(await mutate(keyed(the.power), 'Book', [set({ id: 1, pages: 6 })]))).toBe(
    '400 validation Idempotency-Key',
  );
  expect(await version()).toBe(2);
});

test('a key belongs to its caller, whichever token they use', async () => {
  await bump(keyed(the.power));
  await bump(keyed(await the.app.logIn('power')));
  expect(await version()).toBe(2);
  await bump(keyed(the.user));
  expect(await version()).toBe(3);
});

test('neither a failure nor validateOnly spends the key', async () => {
  expect((await mutate(keyed(the.power), 'Book', [add({ title: 'Thin' })])).status).toBe(409);
  await bump(keyed(the.power), { validateOnly: true });
  await bump(keyed(the.power));
  expect(await version()).toBe(2);
});

test('an old key is free again, and is swept away', async () => {
  await Promise.all(['k1', 'k2'].map((key) => bump(keyed(the.power, key))));
  await the.app.sql(`update keelson_idempotency_keys set created_at = now() - interval '25 hours'`);
  await bump(keyed(the.power));
  await the.app.provider(Idempotency).sweep();
  expect([await version(), await column(the.app, 'select key from keelson_idempotency_keys')]).toEqual([4, ['k1']]);
});

test('a request that holds a secret is remembered by a slow hash', async () => {
  const send = (pin: string) => mutate(keyed(the.power), 'Book', [set({ id: 1, pin })]);
  expect([(await send('1')).status, (await send('1')).status, (await send('2')).status]).toEqual([200, 200, 400]);
  expect(await column(the.app, 'select fingerprint from keelson_idempotency_keys')).toEqual([
    expect.stringMatching(/^\$argon2id/),
  ]);
});

test.each(['', 'x'.repeat(256), 'é'])('the key %j is refused', async (key) => {
  expect(refusal(await bump(keyed(the.power, key)))).toBe('400 validation Idempotency-Key');
});
