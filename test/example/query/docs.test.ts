import { readFileSync } from 'node:fs';
import { defineFunction } from '../../../src/query/index.js';
import { discoverDomain } from '../../../src/wiring/discover-domain.js';
import { refused } from '../../query/support/refused.js';
import { startApp, type TestApp } from '../../support/harness.js';
import type { HttpClient } from '../../support/http-client.js';

const page = readFileSync(new URL('../../../docs/query-language.md', import.meta.url), 'utf8');

/** For each row of the table with this first heading, the code in each of its cells. */
function table(heading: string) {
  const lines = new RegExp(`^\\| ${heading} +\\|.*\\n.*\\n((?:\\|.*\\n)+)`, 'm').exec(page)?.[1] ?? '';
  const codeIn = (cell: string) => [...cell.matchAll(/`([^`]+)`/g)].map(([, code]) => code ?? '');
  return lines
    .trim()
    .split('\n')
    .map((line) => line.split('|').slice(1).map(codeIn));
}

const examples = [...page.matchAll(/```sql\n([^`]+)```\n\n```json\n([^`]+)```/g)].map(([, query = '', json = '']) => [
  query,
  json,
]);

let app: TestApp;
let admin: HttpClient;
beforeAll(async () => {
  const definition = /```ts\n[^]*?export const \w+ = ([^]+?)```/.exec(page)?.[1];
  const own = new Function('defineFunction', `return ${definition}`)(defineFunction);
  app = await startApp({ profile: 'dev', domain: [...(await discoverDomain()), own] });
  admin = await app.as('admin');
});
afterAll(() => app.close());

test('every query block has its answer', () => {
  expect(examples).toHaveLength(page.split('```sql').length - 1);
});

test.each(examples)('%s', async (query, json) => {
  const note = (name: string) => new RegExp(`^-- ${name}: (.*)`, 'm').exec(query)?.[1];
  const client = await app.as(note('as') ?? 'admin');
  const request = { query, params: JSON.parse(note('params') ?? '{}'), ...JSON.parse(note('page') ?? '{}') };
  const { body } = await client.post(note('page') ? '/api/query/page' : '/api/query', request);
  const expected = JSON.parse(json, (_, value) => (value === '…' ? expect.any(String) : value));
  expect(body).toEqual(expected.code ? expect.objectContaining(expected) : expected);
});

test.each(table('Item').flatMap(([items = []]) => items))('the item %s', async (item) => {
  expect(await admin.query(`select ${item} from Organization limit 2`)).toHaveLength(2);
});

test.each(table('Condition').flatMap(([conditions = []]) => conditions))('the condition %s', async (condition) => {
  expect(await admin.query(`select id from Organization where ${condition}`)).not.toHaveLength(0);
});

test.each(table('Expression').map((cells) => cells.map(([code]) => code)))(
  '%s is %s',
  async (...[expression, value = '']) => {
    expect(await admin.query(`select ${expression} as x from Organization where id = 1`)).toEqual([
      { x: JSON.parse(value) },
    ]);
  },
);

test.each(table('Query').map((cells) => cells.map(([code]) => code)))('%s gives %s', async (...[query = '', code]) => {
  expect(await refused(admin, query)).toMatchObject({ code });
});
