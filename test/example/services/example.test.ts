import { startApp, type TestApp } from '../../support/harness.js';
import type { HttpClient } from '../../support/http-client.js';
import { add, mutate, refusal, saved, set } from '../../support/operations.js';

let app: TestApp;
let admin: HttpClient, power: HttpClient, user: HttpClient;

beforeAll(async () => {
  app = await startApp();
  [admin, power, user] = await Promise.all([app.as('admin'), app.as('power'), app.as('user')]);
});
afterAll(() => app.close());

test('the test profile has its two rows, and the keys go on from them', async () => {
  expect(await user.query('select id, name, bank from Organization')).toEqual([
    { id: 1, name: 'name', bank: { id: 1, name: 'bankname', note: 'Note' } },
  ]);
  expect(await saved(power, 'Bank', add({ name: 'second' }))).toEqual([{ id: 2, name: 'second', note: null }]);
});

test('a user may change the organizations that they own, and nothing else', async () => {
  const [{ id }] = await saved(admin, 'Organization', add({ name: 'Own', owner: { username: 'user' } }));
  expect(await saved(user, 'Organization', set({ id, employees: 3 }))).toMatchObject([{ employees: 3, version: 2 }]);
  expect(refusal(await mutate(user, 'Organization', [set({ id: 1, name: 'x' })]))).toBe('403 forbidden [0]');
  expect(refusal(await mutate(user, 'Organization', [add({ name: 'x' })]))).toBe('403 forbidden [0]');
  expect(
    refusal(await mutate(user, 'Organization', [set({ id, taxId: '1', owner: null, parent: { taxId: '1' } })])),
  ).toBe('400 validation [0].taxId [0].owner [0].parent');
});

describe('Account/transfer', () => {
  const transfer = (from: number, to: number, amount: unknown, client = power) =>
    client.post('/api/Account/transfer', { from, to, amount });
  const balances = async () =>
    (await power.query('select balance from Account')).map((row: { balance: string }) => row.balance);

  beforeEach(() =>
    app.sql(`truncate accounts, keelson_change_events;
      insert into accounts (id, number, currency, balance, organization_id) values
        (1, 'a', 'EUR', 12345678901234567.89, 1), (2, 'b', 'EUR', 100, 1), (3, 'c', 'USD', 100, 1), (4, 'd', 'EUR', 999999999999999999, 1)`),
  );

  test('moves the amount exactly, once for one key, and is recorded', async () => {
    const keyed = power.with({ 'idempotency-key': 'rent' });
    for (const { body } of [await transfer(2, 1, '100', keyed), await transfer(2, 1, '100', keyed)]) {
      expect(body).toEqual({
        from: { id: 2, balance: '0.00', version: 2 },
        to: { id: 1, balance: '12345678901234667.89', version: 2 },
      });
    }
    expect(await admin.query('select username, before, after from ChangeEvent order by entityId')).toMatchObject([
      { username: 'power', after: { balance: '12345678901234667.89' } },
      { username: 'power', before: { balance: '100.00' }, after: { balance: '0.00' } },
    ]);
  });

  test('parallel transfers in both directions all succeed and keep the total', async () => {
    const answers = await Promise.all(
      Array.from({ length: 60 }, (_, n) => (n % 2 ? transfer(1, 2, '0.07') : transfer(2, 1, '0.03'))),
    );
    expect(answers.map(({ status }) => status)).toEqual(Array(60).fill(200));
    expect((await balances()).slice(0, 2)).toEqual(['12345678901234566.69', '101.20']);
  });

  test('parallel transfers cannot overdraw', async () => {
    const answers = await Promise.all(Array.from({ length: 6 }, () => transfer(2, 1, '30')));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 200, 400, 400, 400]);
  });

  test.each([
    [2, 1, '100.01', '400 validation'],
    [2, 3, '1', '400 validation'],
    [2, 4, '1', '400 validation'],
    [2, 2, '1', '400 validation to'],
    [2, 9, '1', '404 notFound'],
    [2, 1, '-1', '400 validation amount'],
    [2, 1, '0.00', '400 validation amount'],
    [2, 1, '0.001', '400 validation amount'],
    [2, 1, 1, '400 validation amount'],
  ])('from %d to %d, %j is refused', async (from, to, amount, expected) => {
    const before = await balances();
    expect(refusal(await transfer(from, to, amount))).toBe(expected);
    expect(await balances()).toEqual(before);
  });

  test('is for power users', async () => {
    expect((await transfer(2, 1, '1', user)).status).toBe(403);
  });
});

test('the dev profile has data to explore, some of it the demo user’s own', async () => {
  const dev = await startApp({ profile: 'dev' });
  try {
    const count = async (name: string, rest: string) =>
      (await (await dev.as(name)).query(`select count(*) from ${rest}`))[0].count;
    expect(await count('user', 'Organization')).toBe(120);
    expect(await count('user', 'Organization where parent.parent is not null')).toBe(12);
    expect(await count('user', 'Account')).toBeGreaterThan(10);
    expect(await count('power', 'Account')).toBe(240);
    expect(await saved(await dev.as('power'), 'Organization', add({ name: 'Next' }))).toMatchObject([{ id: 121 }]);
  } finally {
    await dev.close();
  }
});

test('a balance is never NaN, though its column could hold that', async () => {
  const account = { number: 'nan', currency: 'EUR', balance: 'NaN', organization: { id: 1 } };
  expect(refusal(await mutate(power, 'Account', [add(account)]))).toBe('400 validation [0].balance');
});
