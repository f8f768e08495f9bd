import { Queries } from '../../src/query/queries.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { oddModel, uuid } from './support/odd-model.js';
import { allEntries } from './support/pages.js';
import { refused } from './support/refused.js';

let app: TestApp;
let user: HttpClient;
beforeAll(async () => {
  const farFromUtc = `do $$ begin
    execute format('alter database %I set timezone = ''Asia/Tokyo''', current_database());
    execute format('alter database %I set datestyle = ''German''', current_database());
  end $$;`;
  app = await startApp({ domain: oddModel.domain, sql: oddModel.sql + farFromUtc });
  user = await app.as('user');
});
afterAll(() => app.close());

const full = {
  id: uuid(1),
  words: 'a "b"\\\n😀',
  padded: 'ab  ',
  small: 7,
  whole: 2147483647,
  big: '9007199254740993',
  exact: '12345678901234567.89',
  single: 0.1,
  double: 1e300,
  flag: true,
  day: '2020-02-29',
  clock: '23:59:01',
  zoneless: '2020-02-29T23:30:00.000Z',
  instant: '2020-02-29T23:30:00.123456Z',
  level: 'high',
  loose: { b: 1, a: [null] },
  document: { a: 1 },
  bytes: Buffer.alloc(60, 255).toString('base64'),
  address: '10.0.0.1',
  spot: '(1,2)',
  labels: ['x,y', null],
  wholes: [1, 2],
  bigs: ['9007199254740993'],
  instants: ['2019-12-31T21:00:00.000Z'],
  levels: ['low'],
  looses: [{}],
};
const empty = { ...Object.fromEntries(Object.keys(full).map((field) => [field, null])), id: uuid(2) };

describe('columns of every type', () => {
  test('have the same JSON at any depth, whatever the zone of the database', async () => {
    expect(await user.query('select *, original, copies from Sample limit 2')).toEqual([
      { ...full, original: full, copies: [full, empty] },
      { ...empty, original: full, copies: [] },
    ]);
  });

  test.each(Object.entries(full))(
    '%s is found by the value that it shows, and can be grouped',
    async (field, value) => {
      expect(await user.query(`select id from Sample where ${field} = :value`, { value })).toEqual([{ id: uuid(1) }]);
      const request = { query: `select ${field}, count(*) from Sample group by ${field}` };
      const groups = await user.query(request.query);
      expect(groups).toContainEqual({ [field]: value, count: 1 });
      expect(await allEntries(user, request, 1)).toEqual(groups);
    },
  );

  test('keep the values that JSON has no form for as text', async () => {
    expect(
      await user.query('select exact, single, double, day, instant, zoneless from Sample where whole = 0'),
    ).toEqual([
      {
        exact: 'NaN',
        single: 'NaN',
        double: '-Infinity',
        day: 'infinity',
        instant: 'infinity',
        zoneless: '0044-03-15 00:00:00 BC',
      },
    ]);
  });

  test('give their text to a table, and one line of JSON to a stream', async () => {
    const context = { caller: { userId: 3, username: 'user', clientId: null, roles: ['ROLE_USER'], scopes: [] } };
    const query = 'select *, original.level, copies.big, copies.copies.original.flag from Sample limit 1';
    const { columns, batches, entity } = app.provider(Queries).table(context, { query });
    const rows = [];
    for await (const batch of batches) rows.push(...batch);
    const cells = Object.fromEntries(columns.map(({ path }, index) => [path, rows[0]?.[index]]));
    const texts = Object.entries(full).map(([field, value]) => [
      field,
      typeof value === 'object' ? expect.any(String) : String(value),
    ]);
    expect(cells).toEqual({
      ...Object.fromEntries(texts),
      bigs: '["9007199254740993"]',
      'original.level': 'high',
      'copies.big': [full.big, null],
      'copies.copies.original.flag': ['true', 'true'],
    });
    expect([entity, columns.at(-2)]).toEqual(['Sample', { path: 'copies.big', type: { type: 'bigint' }, many: true }]);

    const lines = [];
    for await (const batch of app.provider(Queries).lines(context, { query: 'select * from Sample limit 2' }))
      lines.push(...batch);
    expect(
      lines
        .join('\n')
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual([full, empty]);
  });
});

test.each([
  ['whole + whole', 4294967294],
  ['small / 2', 3.5],
  ['small * 1.1', 7.7],
  ['single * 2', 0.2],
  ['big + 1', '9007199254740994'],
  ['exact * 1.1', '13580246791358024.679'],
  ['round(exact, 1)', '12345678901234567.9'],
  ['round(small / 3, 2)', 2.33],
  ['sum(copies.whole)', 2147483647],
  ['sum(copies.big)', '9007199254740993'],
  ['sum(copies.single)', 0.1],
  ['avg(copies.small)', 7],
  ['max(copies.id)', uuid(2)],
  ['min(copies.flag)', true],
  ['max(copies.instant)', full.instant],
  ["concat(level, ' ', day, ' ', flag, ' ', zoneless)", `high 2020-02-29 true ${full.zoneless}`],
  ["level > 'low'", true],
  ["upper(level) = 'HIGH'", true],
  ['day < zoneless and zoneless < instant', true],
  ['big = 9007199254740992', false],
  ['small = 99999999999', false],
  ["labels contains 'x,y' and wholes does_not_contain 3", true],
  ['words contains words and not words starts_with concat("_", words)', true],
])('%s is %j', async (expression, x) => {
  expect(await user.query(`select ${expression} as x from Sample limit 1`)).toEqual([{ x }]);
});

test('a number that a double would round is exact as a parameter', async () => {
  const ask = async (big: string) => {
    const body = `{"query": "select count(*) from Sample where big = :big and exact = :exact", "params": {"big": ${big}, "exact": ${full.exact}}}`;
    return (await user.request('POST', '/api/query', { body, headers: { 'content-type': 'application/json' } })).body;
  };
  expect([await ask('9007199254740993'), await ask('9007199254740992')]).toEqual([[{ count: 1 }], [{ count: 0 }]]);
});

test('a value takes its type from what it meets, never from its look', async () => {
  for (const condition of ["words = '0171'", 'words = 0171', 'whole = "0"', 'whole in (:text)']) {
    expect(await user.query(`select id from Sample where ${condition}`, { text: '0' })).toEqual([{ id: uuid(3) }]);
  }
  const misfits = [
    "whole = 'x'",
    'whole = 1.5',
    "day = '2021-02-29'",
    "level = 'mid'",
    "id = '1'",
    'flag = 1',
    'whole in :text',
    'words = whole',
    'words',
  ];
  for (const condition of misfits) {
    const { code } = await refused(user, `select id from Sample where ${condition}`, { params: { text: '0' } });
    expect([condition, code]).toEqual([condition, 'query.type']);
  }
});

test('the parts of an instant are those of the time zone asked for, and those of a date are its own', async () => {
  const query = 'select day(instant) as a, month(zoneless) as b, day(day) as c from Sample limit 1';
  expect(await user.query(query)).toEqual([{ a: 29, b: 2, c: 29 }]);
  expect((await user.post('/api/query', { query, timeZone: 'Asia/Tokyo' })).body).toEqual([{ a: 1, b: 3, c: 29 }]);
  expect(await refused(user, query, { timeZone: '+03:00' })).toMatchObject({
    code: 'validation',
    errors: [{ path: 'timeZone' }],
  });
});

describe('composite and text keys', () => {
  test('lead through every kind of relation, and give the order', async () => {
    expect(
      await (await app.as('admin')).query('select region, number, lines.code, gifts.code, receipt.id from Order'),
    ).toEqual([
      { region: 'north', number: 1, lines: [{ code: 'a' }, { code: 'b' }], gifts: [], receipt: null },
      { region: 'north', number: 2, lines: [], gifts: [{ code: 'a' }, { code: 'c' }], receipt: { id: 1 } },
      { region: 'south', number: 1, lines: [{ code: 'c' }], gifts: [], receipt: null },
    ]);
  });

  test('lead nowhere when one part is null', async () => {
    expect(await user.query('select code, order.region from Line where order is null')).toEqual([
      { code: 'd', order: null },
    ]);
  });

  test('are counted, grouped and paged as one', async () => {
    expect(await user.query('select count(order) as every, count(distinct order) as different from Line')).toEqual([
      { every: 3, different: 2 },
    ]);
    expect(await user.query('select order.group, sum(amount) from Line group by order')).toEqual([
      { order: { group: 'h' }, sum: 3 },
      { order: { group: 'g' }, sum: 4 },
      { order: null, sum: 8 },
    ]);
    expect(await allEntries(user, { query: 'select limit from Order order by number' }, 1)).toEqual([
      { limit: 7 },
      { limit: 5 },
      { limit: 6 },
    ]);
  });
});

describe('names', () => {
  test('may be keywords, or anything a column is called', async () => {
    const query = 'select group, `from`, größe from Order where limit = 5 group by group, `from`, größe limit 1';
    expect(await user.query(query)).toEqual([{ group: 'g', from: 'f', größe: 'L' }]);
  });

  test('match in another case when only one does, and come back as declared', async () => {
    expect(await user.query("select GROUP, url, URL, LINES.Code from order where Region = 'south'")).toEqual([
      { group: 'g', url: 'lower', URL: 'upper', lines: [{ code: 'c' }] },
    ]);
    expect(await refused(user, 'select Url from Order')).toMatchObject({
      code: 'query.unknownField',
      suggestion: 'url',
    });
  });

  test('of the caller’s own choosing stay text', async () => {
    const { text } = await user.post('/api/query', {
      query: 'select code as `\'"); --\\`, code as __proto__ from Line limit 1',
    });
    expect(Object.keys(JSON.parse(text)[0])).toEqual(['\'"); --\\', '__proto__']);
  });
});
