import { runInThisContext } from 'node:vm';
import { allEntries } from '../../query/support/pages.js';
import { refused } from '../../query/support/refused.js';
import { startApp, type TestApp } from '../../support/harness.js';
import type { HttpClient } from '../../support/http-client.js';

// Faults that other query layers have shipped, each with the right result.

const sql = String.raw`
  insert into banks (name) values ('no note');
  update organizations set employees = 5, owner_id = 3, founded_on = '2020-01-01';
  insert into organizations (name, bank_id, employees) values ('100%', 2, null), ('a_b', null, 5), ('a\b', 1, null), ('axb', null, 1);
  insert into accounts (number, currency, balance, organization_id) values
    ('1a', 'EUR', 12345678901234567.89, 1), ('1b', 'EUR', 1, 1), ('1c', 'USD', 0, 1), ('2a', 'EUR', 2, 2), ('2b', 'EUR', 3, 2);
  insert into tags (name) values ('x'), ('y');
  insert into organization_tags values (2, 1), (2, 2);`;

let app: TestApp;
let power: HttpClient;
beforeAll(async () => {
  // On a busy machine the time limit must not come before the limit that a test is about.
  app = await startApp({ sql, settings: { query: { timeoutSeconds: 50 } } });
  power = await app.as('power');
});
afterAll(() => app.close());

const withIds = (...ids: number[]) => ids.map((id) => ({ id }));

test.each<[string, string, unknown]>([
  [
    'limit counts parents',
    'select id, accounts.id from Organization limit 2',
    [
      { id: 1, accounts: withIds(1, 2, 3) },
      { id: 2, accounts: withIds(4, 5) },
    ],
  ],
  [
    'sorting by a missing relation keeps the row',
    'select id from Organization order by bank.name',
    withIds(1, 4, 2, 3, 5),
  ],
  [
    'a null field is not a missing object',
    'select bank.note from Organization where id in (2, 3)',
    [{ bank: { note: null } }, { bank: null }],
  ],
  [
    'a filter trims no list',
    'select accounts.id from Organization where accounts.id = 1',
    [{ accounts: withIds(1, 2, 3) }],
  ],
  [
    'a filter through children counts each parent once',
    'select count(*) from Organization where accounts.balance > 0',
    [{ count: 2 }],
  ],
  [
    'two relations do not inflate each other',
    'select count(*) as n, count(tags), sum(accounts.balance) from Organization where id > 1',
    [{ n: 4, count: 2, sum: '5.00' }],
  ],
  [
    'an amount is exact at depth',
    'select max(organizations.accounts.balance) from Bank limit 1',
    [{ max: '12345678901234567.89' }],
  ],
])('%s', async (_, query, rows) => {
  expect(await power.query(query)).toEqual(rows);
});

test('sorting by a to-many is refused, with the way to do it', async () => {
  expect(await refused(power, 'select id from Organization order by accounts.balance')).toMatchObject({
    code: 'query.invalid',
    detail: expect.stringContaining('max(accounts.balance)'),
  });
});

test.each([
  ['employees', [5, 1, 3, 2, 4]],
  ['employees desc', [2, 4, 1, 3, 5]],
  ['employees nulls first', [2, 4, 5, 1, 3]],
  ['employees desc nulls last, bank.name desc', [3, 1, 5, 2, 4]],
])('pages by %s hold every row once', async (order, ids) => {
  for (const size of [1, 2]) {
    expect(await allEntries(power, { query: `select id from Organization order by ${order}` }, size)).toEqual(
      withIds(...ids),
    );
  }
});

test('an amount is exact as a parameter', async () => {
  const query = 'select id from Account where balance = :amount';
  expect(await power.query(query, { amount: '12345678901234567.89' })).toEqual(withIds(1));
  expect(await power.query(query, { amount: '12345678901234567.88' })).toEqual([]);
});

test.each([
  ['America/Chicago', 360],
  ['Asia/Tokyo', -540],
])('a date is the same day under TZ=%s', async (zone, offset) => {
  // Jest gives a test a copy of the environment, and only the real one moves the clock.
  const { env } = runInThisContext('process');
  const before = env.TZ;
  env.TZ = zone;
  try {
    expect(new Date('2020-01-01').getTimezoneOffset()).toBe(offset);
    const query = 'select foundedOn, day(foundedOn) from Organization where foundedOn = :day';
    expect(await power.query(query, { day: '2020-01-01' })).toEqual([{ foundedOn: '2020-01-01', day: 1 }]);
  } finally {
    if (before === undefined) delete env.TZ;
    else env.TZ = before;
  }
});

test('long aliases and many fields keep all their keys', async () => {
  const keys = Array.from({ length: 120 }, (_, index) => `${'k'.repeat(70)}${index}`);
  const items = keys.map((key) => `name as ${key}`).join();
  const [row] = await power.query(`select ${items}, (select ${items} from organizations) from Bank`);
  expect([Object.keys(row), Object.keys(row.organizations[0])]).toEqual([[...keys, 'organizations'], keys]);
});

test.each([
  ['%', 2],
  ['_', 3],
  ['\\', 4],
])('contains takes %s as plain text', async (s, id) => {
  for (const text of [':s', 'trim(:s)']) {
    expect(await power.query(`select id from Organization where name contains ${text}`, { s })).toEqual(withIds(id));
  }
});

test('a list may be empty, or very long', async () => {
  const count = async (condition: string, ids: number[]) =>
    (await power.query(`select count(*) from Organization where ${condition} :ids`, { ids }))[0].count;
  const many = Array.from({ length: 70_000 }, (_, index) => index + 2);
  expect([await count('id in', []), await count('employees not in', [])]).toEqual([0, 5]);
  expect([await count('id in', many), await count('id not in', many), await count('employees not in', many)]).toEqual([
    4, 1, 1,
  ]);
});

test.each([
  'id from Organization where taxId = "1"',
  'id from Organization order by taxId',
  'max(taxId) from Organization',
  'owner from Organization',
])('a hidden name is unknown in select %s', async (rest) => {
  expect(await refused(await app.as('user'), `select ${rest}`)).toMatchObject({ code: 'query.unknownField' });
});

test('a row rule holds two relations down', async () => {
  expect(await (await app.as('user')).query('select organizations.accounts.id from Bank')).toEqual([
    { organizations: [{ accounts: withIds(1, 2, 3) }, { accounts: [] }] },
    { organizations: [{ accounts: [] }] },
  ]);
});

test('a query that multiplies without end is refused, while others are served', async () => {
  await app.sql("insert into organizations (name, bank_id) select repeat('n', 2000), 1 from generate_series(1, 2000)");
  const [problem, rows] = await Promise.all([
    refused(power, 'select bank.organizations.bank.organizations.bank.organizations from Organization'),
    power.query('select id from Bank'),
  ]).finally(() => app.sql('delete from organizations where id > 5'));
  expect(problem).toMatchObject({ code: 'query.limit', detail: expect.stringContaining('maxAnswerBytes') });
  expect(rows).toEqual(withIds(1, 2));
});
