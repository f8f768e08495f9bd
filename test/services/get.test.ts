import { refusal } from '../support/operations.js';
import { useLibrary } from './use-library.js';

const the = useLibrary();
const get = (selector?: object) => the.power.post('/api/Book/get', selector);

beforeEach(() => the.app.sql(`insert into books (title, version) values ('100% thin', 1)`));

test.each([
  ['pages', 'EQUALS', ['10'], [1]],
  ['pages', 'NOT_EQUALS', [10], [2]],
  ['id', 'IN', [1, 3], [1, 3]],
  ['id', 'IN', [], []],
  ['id', 'NOT_IN', [1, 3], [2]],
  ['pages', 'GREATER_THAN', [10], [2]],
  ['pages', 'GREATER_THAN_EQUALS', [10], [1, 2]],
  ['pages', 'LESS_THAN', [900], [1]],
  ['pages', 'LESS_THAN_EQUALS', [900], [1, 2]],
  ['title', 'STARTS_WITH', ['thi'], []],
  ['title', 'STARTS_WITH_IGNORE_CASE', ['thi'], [1, 2]],
  ['title', 'CONTAINS', ['%'], [3]],
  ['title', 'CONTAINS_IGNORE_CASE', ['THIN'], [1, 3]],
  ['title', 'DOES_NOT_CONTAIN', ['Thin'], [2, 3]],
  ['title', 'DOES_NOT_CONTAIN_IGNORE_CASE', ['Thin'], [2]],
  ['shelf', 'IS_NULL', undefined, [3]],
  ['pages', 'IS_NOT_NULL', [], [1, 2]],
  ['shelf.code', 'EQUALS', ['mine'], [1]],
])('%s %s %j', async (field, operator, values, ids) => {
  const { body } = await get({ fields: ['id'], predicates: [{ field, operator, values }] });
  expect(body).toEqual({ entries: ids.map((id) => ({ id })), totalNumEntries: ids.length });
});

test('gives what the same query in text gives, and counts past the page', async () => {
  const { body } = await get({
    fields: ['title', 'shelf.*', 'topics'],
    predicates: [
      { field: 'id', operator: 'LESS_THAN', values: [9] },
      { field: 'version', operator: 'EQUALS', values: [1] },
    ],
    ordering: [{ field: 'shelf.code', sortOrder: 'DESCENDING' }],
    paging: { startIndex: 1, numberResults: 1 },
  });
  const entries = await the.power.query('select title, shelf.*, topics from Book order by shelf.code desc limit 1, 1');
  expect(body).toEqual({ entries, totalNumEntries: 3 });
  expect(entries).toMatchObject([{ title: 'Thick' }]);
  expect((await get({ paging: { startIndex: 50, numberResults: 5 } })).body).toEqual({
    entries: [],
    totalNumEntries: 3,
  });
});

test('with no selector, gives the readable fields of the readable rows', async () => {
  const { body } = await the.user.post('/api/Shelf/get');
  expect(body).toEqual({ entries: [{ id: 1, code: 'mine', keeperId: 3, boards: 5 }], totalNumEntries: 1 });
});

test.each([
  [{ ordering: [{ field: 'id, 1' }] }, '400 query.unknownField'],
  [{ fields: ['upper(title)'] }, '400 query.unknownField'],
  [{ fields: ['pin'] }, '400 query.unknownField'],
  [{ fields: ['shelf..code'] }, '400 query.unknownField'],
  [{ ordering: [{ field: 'id', sortOrder: 'DESC' }] }, '400 validation ordering[0].sortOrder'],
  [{ predicates: [{ field: 'id', operator: 'EQUALS', values: [1, 2] }] }, '400 validation predicates[0].values'],
  [{ predicates: [{ field: 'id', operator: 'IN' }] }, '400 validation predicates[0].values'],
  [{ predicates: [{ field: 'id', operator: 'EQUALS', values: ['x'] }] }, '400 query.type'],
  [{ paging: { startIndex: -1 } }, '400 validation paging.startIndex'],
  [{ predicate: [] }, '400 validation predicate'],
])('%j is refused', async (selector, expected) => {
  expect(refusal(await get(selector))).toBe(expected);
});
