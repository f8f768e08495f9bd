import { startApp, type TestApp } from '../support/harness.js';
import { library } from './support/library.js';

// `user` (id 3) reads every book, through its topic, but neither shelf 3 nor shelf 4. Shelf 9 does not exist.
const rows = `
  alter table books drop constraint books_shelf_id_fkey;
  insert into shelves (id, label, open, keeper_id, parent_id) values
    (3, 'hidden', false, 1, null), (1, 'a "b"', false, 3, 3), (2, null, true, 1, 1), (4, 'hidden', false, 1, 1);
  insert into books (id, title, pages, shelf_id) select n, 'b', 2, (array[1, 2, 3, 9, null])[1 + n % 5] from generate_series(1, 15) n;
  insert into topics values (1, 'a', 1, false);
  insert into book_topics select id, 1 from books;`;

let app: TestApp;
beforeAll(async () => {
  app = await startApp({ domain: library.domain, sql: library.sql + rows });
});
afterAll(() => app.close());

const queries = ['shelf', 'shelf.id', 'shelf.parent.parent.label', 'shelf.label, shelf.children.id'].flatMap(
  (items) => [
    `select id, ${items} from Book where shelf.id = :id`,
    `select id, ${items} from Book where id = :id`,
    `select id, ${items} from Book where shelf.id = :id or id = 4`,
    `select (select id, ${items} from books where shelf.id = :id) from Topic`,
  ],
);

describe.each(['admin', 'user'] as const)('for %s, a to-one that the filter fixes is what a join gives', (name) => {
  test.each(queries)('%s', async (query) => {
    const client = await app.as(name);
    for (const id of [1, 2, 3, 4, 9]) {
      const joined = await client.query(query.replace('= :id', 'between :id and :id'), { id });
      expect(await client.query(query, { id })).toEqual(joined);
    }
  });
});

test('it is built once for all the rows', async () => {
  const admin = await app.as('admin');
  const query = 'select parent.id from Shelf where parent.id = 1';
  expect(await admin.query(query)).toEqual([{ parent: { id: 1 } }, { parent: { id: 1 } }]);
  const { body } = await admin.post('/api/query/explain', { query: query.replace('parent.id', 'parent') });
  expect(body.plan).toContain('InitPlan');
});
