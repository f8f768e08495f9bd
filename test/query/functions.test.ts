import { defineFunction } from '../../src/query/index.js';
import { startApp, type TestApp } from '../support/harness.js';
import { library } from './support/library.js';
import { refused } from './support/refused.js';

const functions = [
  defineFunction({
    name: 'firstLetters',
    parameters: ['text', 'integer'],
    returns: 'text',
    sql: (text, n) => `left(${text}, ${n})`,
  }),
  defineFunction({ name: 'square', parameters: ['number'], returns: 'same', sql: (number) => `${number} * ${number}` }),
  defineFunction({ name: 'strict', parameters: ['text'], returns: 'boolean', sql: (text) => `no_secrets(${text})` }),
  defineFunction({ name: 'burn', parameters: [], returns: 'integer', sql: () => 'burn()' }),
];
const sql = `${library.sql}
  insert into shelves (id, keeper_id) values (1, 3);
  insert into books (id, title, pages, shelf_id) values (1, 'mine', 3, 1), (2, 'secret', 2, null);
  create function burn() returns int language sql as 'delete from books; select 1';
  create function no_secrets(t text) returns bool language plpgsql immutable cost 1 as $$
    begin if t = 'secret' then raise 'found %', t; end if; return true; end $$;`;

let app: TestApp;
beforeAll(async () => (app = await startApp({ domain: [...library.domain, ...functions], sql })));
afterAll(() => app.close());

test('an exported function joins the language, with its types checked', async () => {
  const user = await app.as('user');
  expect(await user.query('select FIRSTLETTERS(title, :n), 1 + square(pages + 1) as x from Book', { n: '2' })).toEqual([
    { firstLetters: 'mi', x: 17 },
  ]);
  expect(await refused(user, 'select firstLetters(title, title) from Book')).toMatchObject({
    code: 'query.type',
    position: { column: 28 },
  });
  expect(await refused(user, 'select firstLetters(title) from Book')).toMatchObject({ code: 'query.invalid' });
  expect(await refused(user, 'select sqare(pages) from Book')).toMatchObject({ suggestion: 'square' });
});

test('one that raises never meets a hidden row, and its words are not passed on', async () => {
  const query = 'select id from Book where strict(title)';
  expect(await (await app.as('user')).query(query)).toEqual([{ id: 1 }]);
  const problem = await refused(await app.as('admin'), query);
  expect(problem.code).toBe('query.invalid');
  expect(JSON.stringify(problem)).not.toContain('secret');
});

test('a read cannot write, even through a function', async () => {
  expect(await refused(await app.as('admin'), 'select burn() from Book')).toMatchObject({ code: 'query.invalid' });
  expect(await app.sql('select id from books')).toHaveLength(2);
});

test('one that repeats its operand cannot double the SQL without end', async () => {
  const query = `select ${'square('.repeat(60)}pages${')'.repeat(60)} from Book`;
  expect(await refused(await app.as('user'), query)).toMatchObject({ code: 'query.limit' });
});

test.each(['LOWER', 'count', 'two words'])('a function named "%s" stops the start', async (name) => {
  const wrong = defineFunction({ name, parameters: [], returns: 'integer', sql: () => '1' });
  await expect(app.another({ domain: [wrong] })).rejects.toThrow(`The query function "${name}"`);
});
