import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Caller } from '../../src/auth/caller.js';
import { Catalog } from '../../src/catalog/catalog.js';
import { Access, ROLE_USER, type EntityAccess } from '../../src/catalog/index.js';
import type { Action, EntityModel } from '../../src/catalog/model.js';
import { Database } from '../../src/platform/database/database.js';
import { Queries } from '../../src/query/queries.js';
import { parameter, path, type Query } from '../../src/query/syntax/tree.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { library } from './support/library.js';
import { oddModel } from './support/odd-model.js';
import { refused } from './support/refused.js';

// `user` (id 3) reads shelves 1 and 2, book 1 and topic 1. Each hidden row has a zero to divide by.
const rows = `
  insert into shelves (id, floor, open, keeper_id, parent_id) values (3, 0, false, 1, null), (1, 1, false, 3, 3), (2, 2, true, 1, 1);
  insert into books (id, title, pages, shelf_id) values (1, 'mine', 1, 1), (2, 'secret', 0, 2), (3, 'secret', 0, 3);
  insert into topics values (1, 'b', 1, false), (2, 'b', 0, true);
  insert into book_topics values (1, 1), (1, 2), (2, 1);`;

let app: TestApp;
let user: HttpClient;
beforeAll(async () => {
  app = await startApp({ domain: [...library.domain, ...oddModel.domain], sql: library.sql + rows + oddModel.sql });
  user = await app.as('user');
});
afterAll(() => app.close());

const caller = (userId: number | null, ...roles: string[]): Caller => ({
  userId,
  username: null,
  clientId: 'c',
  roles,
  scopes: [],
});

test('a hidden row does not exist, not even as a foreign key', async () => {
  expect(await user.query('select id, parent.id, books.id, count(books) from Shelf')).toEqual([
    { id: 1, parent: null, books: [{ id: 1 }], count: 1 },
    { id: 2, parent: { id: 1 }, books: [], count: 0 },
  ]);
  expect(await user.query('select id from Shelf where parent.id = 3 or books.id = 2')).toEqual([]);
  expect(await user.query('select id from Shelf where parent is null')).toEqual([{ id: 1 }]);
});

test.each([
  'select id from Book where 1 / pages > 0',
  'select id from Book where 1 / pages > 0 or id = 7 order by 1 / pages',
  'select id from Book where title = "secret" and pages / 0 = 1 or id = 1',
  'select id from Shelf where 1 / books.pages > 0',
  'select id from Shelf where sum(books.topics.rank / books.pages) > 0',
  'select id from Shelf where 1 / parent.floor is null',
  'select id from Book where 1 / topics.rank > 0 and 1 / shelf.floor > 0',
  'select max(id / pages) as id from Book',
  'select id / pages as id from Book group by id having id / pages > 0',
])('%s never divides by a hidden zero', async (query) => {
  expect(await user.query(query)).toEqual([{ id: 1 }]);
  expect(await refused(await app.as('admin'), query)).toMatchObject({
    code: 'query.invalid',
    detail: expect.stringMatching(/zero/),
  });
});

test('a faulty pattern is refused whether or not any text would reach the fault', async () => {
  const answers = await Promise.all(
    ['sec\\', 'xyz\\'].map((p) => refused(user, 'select id from Book where title like :p', { params: { p } })),
  );
  expect(answers[0]).toEqual(answers[1]);
});

test.each([
  ['select $ from Book', 'cost'],
  ['select id from Book where $ > 1', 'cost'],
  ['select id from Book order by $', 'cost'],
  ['select max(id) from Book group by $', 'cost'],
  ['select max(books.$) from Shelf', 'cost'],
  ['select id from Shelf where exists(books where $ is null)', 'COST'],
  ['select $ from Order', 'receipt'],
  ['select id from $', 'Receipt'],
])('in %s, the hidden name %s gets the error of an unknown one', async (template, hidden) => {
  const unknown = 'z'.repeat(hidden.length);
  const ask = async (name: string) =>
    JSON.stringify(await refused(user, template.replace('$', name))).replace(name, '$');
  expect(await ask(hidden)).toBe(await ask(unknown));
  expect(await refused(user, template.replace('$', `${hidden}s`))).not.toHaveProperty('suggestion');
  expect(await refused(await app.as('admin'), template.replace('$', `${hidden}s`))).toHaveProperty('suggestion');
});

test(':currentUserId is the caller’s, whatever params say, and null for a client', async () => {
  const query = 'select id, :currentUserId as me from Book';
  expect(await user.query(query, { currentUserId: 1 })).toEqual([{ id: 1, me: 3 }]);
  const ids = (who: Caller) =>
    app.provider(Queries).rows({ caller: who, transaction: null }, { query: 'select id from Book' });
  expect(await ids(caller(1, ROLE_USER))).toEqual([{ id: 2 }, { id: 3 }]);
  expect(await ids(caller(null, ROLE_USER))).toEqual([]);
});

test('a tree passes the same rules, and sees the changes of its transaction', async () => {
  const query: Query = {
    items: [{ kind: 'expression', expression: path('id') }],
    from: path('Book'),
    where: { kind: 'in', operands: [path('id'), parameter('ids')] },
  };
  const request = { query, params: { ids: [1, 2, 9] } };
  const queries = app.provider(Queries);
  const work = app.provider(Database).transaction(async (transaction) => {
    await transaction.query("insert into books (id, title, shelf_id) values (9, 'new', 1)");
    const context = { caller: caller(3, ROLE_USER), transaction };
    expect(await queries.rows(context, request)).toEqual([{ id: 1 }, { id: 9 }]);
    expect(await queries.count({ ...context, transaction: null }, request)).toBe(1);
    throw new Error('undone');
  });
  await expect(work).rejects.toThrow('undone');
});

test.each<[Action, Caller, boolean[]]>([
  ['SET', caller(3, ROLE_USER), [true, false, false]],
  ['SET', caller(null, ROLE_USER), [false, false, false]],
  ['SET', caller(3, 'ROLE_ADMIN', ROLE_USER), [true, true, true]],
  ['REMOVE', caller(3, ROLE_USER), [false, false, false]],
  ['read', caller(1, 'ROLE_POWER_USER', ROLE_USER), [false, true, true]],
])('the %s rule can stand in another statement (%j)', async (action, who, allowed) => {
  const book = app.provider(Catalog).find('Book') as EntityModel;
  const { sql, values } = app.provider(Queries).rowRule(who, book, action, 't1', 2);
  const found = await app.sql(`select ${sql} as allowed from books t1 where id > $1 order by id`, [0, ...values]);
  expect(found.map((row) => row.allowed)).toEqual(allowed);
});

test.each<[EntityAccess, RegExp]>([
  [
    { read: [{ role: ROLE_USER, where: 'ownr = :currentUserId' }] },
    /read rule of Note for ROLE_USER.*column 1.*"owner"\?/,
  ],
  [
    { read: [ROLE_USER], write: [{ role: 'ROLE_X', may: ['SET'], where: 'owner ==' }] },
    /SET rule of Note for ROLE_X.*Write =/,
  ],
  [{ read: [{ role: ROLE_USER, where: 'owner = :user' }] }, /only parameter.*:currentUserId/],
  [{ read: [{ role: ROLE_USER, where: "owner = 'me'" }] }, /whole number/],
  [{ read: [{ role: ROLE_USER, where: 'owner' }] }, /condition/],
])('a mistake in a rule stops the start and is named: %j', async (access, named) => {
  @Entity('notes')
  @Access(access)
  class Note {
    @PrimaryColumn('integer') id!: number;
    @Column('integer') owner!: number;
  }
  await expect(app.another({ domain: [Note] })).rejects.toThrow(named);
});
