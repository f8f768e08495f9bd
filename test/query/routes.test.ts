import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { library } from './support/library.js';
import { allPages } from './support/pages.js';
import { refused } from './support/refused.js';

const sql = `${library.sql}
  insert into shelves (id) values (1);
  insert into books (id, title, pages, printed_on, shelf_id)
    select n, 't' || n % 5000, nullif(n % 5000, 0), (now() at time zone 'UTC')::date - n + 1, 1 from generate_series(1, 20000) n;
  create index on books (title, id);
  create index on books (pages, id);
  analyze;`;

let app: TestApp;
let admin: HttpClient;
beforeAll(async () => {
  app = await startApp({ domain: library.domain, sql, settings: { log: { level: 'debug' } } });
  admin = await app.as('admin');
});
afterAll(() => app.close());

const ids = (rows: { id: number }[]) => rows.map(({ id }) => id);
const explain = async (query: string, params = {}) => (await admin.post('/api/query/explain', { query, params })).body;

describe('a body', () => {
  test.each([undefined, [], { query: 7 }, { query: 'x', params: [] }, { query: 'x', parameters: {} }])(
    '%j is refused',
    async (body) => {
      expect((await admin.post('/api/query', body)).body).toMatchObject({ status: 400, code: 'validation' });
    },
  );

  test('needs a login', async () => {
    expect((await app.post('/api/query', { query: 'select id from Shelf' })).status).toBe(401);
  });
});

test('an error has its place and suggestion, in the caller’s language', async () => {
  const answer = await admin.post('/api/query?lang=de', { query: 'select id,\n  shelf.lable from Book' });
  expect(answer.body).toMatchObject({
    code: 'query.unknownField',
    position: { line: 2, column: 9 },
    suggestion: 'label',
    detail: 'Shelf hat kein Feld und keine Beziehung „lable“. Meinten Sie „label“?',
  });
});

describe('one text with other parameters', () => {
  const query = 'select id from Book where (:title is null or title = :title and pages > :pages) limit :n offset :skip';
  const params = { title: null, pages: 0, n: 2, skip: 0 };

  test('gives each its own answer', async () => {
    expect(ids(await admin.query(query, params))).toEqual([1, 2]);
    expect(ids(await admin.query(query, { ...params, title: 't7' }))).toEqual([7, 5007]);
    expect(ids(await admin.query(query, { ...params, n: '1', skip: 4 }))).toEqual([5]);
    expect(ids(await admin.query(query, params))).toEqual([1, 2]);
  });

  test.each(Object.keys(params))('still needs :%s', async (name) => {
    await admin.query(query, params);
    expect(await refused(admin, query, { params: { ...params, [name]: undefined } })).toMatchObject({
      code: 'query.missingParameter',
    });
  });

  test.each([-1, 1.5, 'x', [1], 1e30])('refuses the limit %j', async (n) => {
    expect(await refused(admin, query, { params: { ...params, n } })).toMatchObject({ code: 'query.type' });
  });

  test('has an optional filter in its SQL only when it is used', async () => {
    expect((await explain(query, params)).sql).not.toContain('title');
    expect((await explain(query, { ...params, title: 't7' })).sql).not.toContain(' or ');
  });

  test('does not find a parameter on the prototype of params', async () => {
    expect(await refused(admin, 'select :constructor as x from Shelf')).toMatchObject({
      code: 'query.missingParameter',
    });
  });
});

test('periods end with today', async () => {
  const during = async (period: string) =>
    ids(await admin.query(`select id from Book where printedOn during ${period}`));
  const [book] = await app.sql(`select id from books where printed_on = (now() at time zone 'UTC')::date`);
  expect(await during('today')).toEqual([book?.id]);
  expect(await during('yesterday')).toEqual([book?.id + 1]);
  expect([(await during('last_7_days')).length, (await during('last_30_days')).length]).toEqual([7, 30]);
});

describe('explain', () => {
  test('gives an administrator the SQL, with every value bound, and the plan', async () => {
    const answer = await explain("select title from Book where id = :id and title != 'literal'", { id: 41 });
    expect(answer).toEqual({
      sql: expect.not.stringMatching(/41|literal/),
      parameters: [41, 'literal'],
      plan: expect.stringContaining('books_pkey'),
    });
  });

  test('is closed to others', async () => {
    expect(await refused(await app.as('power'), 'select id from Book', {}, '/explain')).toMatchObject({
      code: 'forbidden',
    });
  });

  test('shows that the key of a related row needs no join', async () => {
    expect((await explain('select shelf.id from Book where shelf.id = 1')).sql).not.toContain('shelves');
  });
});

describe('pages', () => {
  const page = async (body: object) => (await admin.post('/api/query/page', body)).body;

  test('keep their place when rows before it come and go', async () => {
    const request = { query: 'select id from Book where id < 6 order by id desc', size: 2 };
    const first = await page(request);
    expect(first).toEqual({ entries: [{ id: 5 }, { id: 4 }], nextCursor: expect.any(String) });
    await app.sql('update books set id = -id where id in (4, 5)');
    const second = await page({ ...request, size: 3, after: first.nextCursor }).finally(() =>
      app.sql('update books set id = -id where id < 0'),
    );
    expect(ids(second.entries)).toEqual([3, 2, 1]);
  });

  test('share out the query’s own limit and offset', async () => {
    const pages = await allPages(admin, { query: 'select id from Book limit 5 offset 10', total: true }, 2);
    expect(pages.map(({ entries, totalNumEntries }) => [ids(entries), totalNumEntries])).toEqual([
      [[11, 12], 5],
      [[13, 14], 5],
      [[15], 5],
    ]);
  });

  test('refuse a cursor that is damaged, or is another query’s', async () => {
    const query = 'select id from Book order by pages';
    const { nextCursor } = await page({ query, size: 1 });
    const [fingerprint] = JSON.parse(Buffer.from(nextCursor, 'base64url').toString());
    const edited = Buffer.from(JSON.stringify([fingerprint, 1, ["1'; --", '\0']])).toString('base64url');
    const others = [
      (await page({ query: `${query} desc`, size: 1 })).nextCursor,
      'nonsense',
      nextCursor.slice(0, -3),
      edited,
    ];
    for (const after of others)
      expect(await refused(admin, query, { after }, '/page')).toMatchObject({ code: 'query.invalid' });
  });

  test.each(['id', 'id desc', 'title', 'title desc', 'pages', 'pages desc'])(
    'deep in an order by %s, start from an index',
    async (order) => {
      const request = { query: `select id from Book order by ${order}` };
      const { nextCursor } = await page({ ...request, size: 10_000 });
      await page({ ...request, size: 10, after: nextCursor });
      const [, , values] = JSON.parse(Buffer.from(nextCursor, 'base64url').toString());
      const text = app.logs.findLast((entry) => entry.msg === 'sql')?.value;
      const plan = JSON.stringify(await app.sql(`explain (analyze, format json) ${text}`, values));
      const touched = [...plan.matchAll(/"(?:Actual Rows|Rows Removed by Filter)":([\d.]+)/g)].map(([, rows]) =>
        Number(rows),
      );
      expect(Math.max(...touched)).toBeLessThan(50);
    },
  );
});
