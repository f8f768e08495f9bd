import { jest } from '@jest/globals';
import { Transaction } from '../../src/platform/database/transaction.js';
import { add, mutate, refusal, remove, saved, set } from '../support/operations.js';
import { column, useLibrary } from './use-library.js';

const the = useLibrary({
  sql: `create function refuse() returns trigger language plpgsql as $$ begin raise 'no'; end $$;
    create trigger refuse before insert on shelves for each row when (new.code = 'taboo') execute function refuse();
    alter table books add unique (isbn) deferrable initially deferred;`,
});
const titles = () => column(the.app, 'select title from books order by id');

describe('saving', () => {
  test('gives one row for each operation, as it was at that point', async () => {
    const rows = await saved(
      the.power,
      'Shelf',
      add({ code: 'new' }),
      set({ id: 3, boards: 2 }),
      set({ id: 3, code: 'newer' }),
      remove({ id: 3 }),
    );
    expect(rows).toEqual([
      { id: 3, code: 'new', keeperId: null, boards: 5 },
      { id: 3, code: 'new', keeperId: null, boards: 2 },
      { id: 3, code: 'newer', keeperId: null, boards: 2 },
      { id: 3, code: 'newer', keeperId: null, boards: 2 },
    ]);
    expect(await column(the.app, 'select id from shelves order by id')).toEqual([1, 2]);
  });

  test('operations of one batch each keep their own fields and defaults', async () => {
    await saved(the.power, 'Shelf', add({ code: 'a', boards: 1 }), add({ code: 'b', keeperId: 7 }));
    const rows = await saved(
      the.power,
      'Shelf',
      set({ id: 4, boards: 9 }),
      set({ id: 3, keeperId: 8 }),
      set({ id: 1, keeperId: null }),
    );
    expect(rows).toEqual([
      { id: 4, code: 'b', keeperId: 7, boards: 9 },
      { id: 3, code: 'a', keeperId: 8, boards: 1 },
      { id: 1, code: 'mine', keeperId: null, boards: 5 },
    ]);
  });

  test('stores what the entity’s own rule makes of a value', async () => {
    expect(await saved(the.power, 'Book', add({ title: '  Padded ' }))).toMatchObject([
      { title: 'Padded', version: 1 },
    ]);
  });

  test('a to-one is a key, another unique field or null', async () => {
    const rows = await saved(
      the.power,
      'Book',
      add({ title: 'a', shelf: { id: 2 } }),
      add({ title: 'b', shelf: { code: 'mine' } }),
      set({ id: 1, shelf: null }),
    );
    expect(rows.map((row: { shelf: unknown }) => row.shelf)).toEqual([{ id: 2 }, { id: 1 }, null]);
  });

  test('a many-to-many replaces the set, from either side', async () => {
    await saved(the.power, 'Book', set({ id: 1, topics: [{ name: 'sea' }, { name: 'sky' }, { name: 'sea' }] }));
    const [book] = await saved(the.power, 'Book', set({ id: 1, topics: [{ name: 'spies' }, { name: 'sky' }] }));
    expect(book).toMatchObject({ version: 3, topics: [{ name: 'sky' }, { name: 'spies' }] });
    await saved(the.power, 'Topic', set({ name: 'sky', books: [{ id: 2 }] }), set({ name: 'spies', books: [] }));
    expect(await the.app.sql('table book_topics')).toEqual([{ book_id: 2, topic: 'sky' }]);
  });

  test('an ADD carries children at any depth', async () => {
    const books = [{ title: 'a', cover: { colour: 'red' }, topics: [{ name: 'sea' }] }, { title: 'b' }];
    const [shelf] = await saved(the.power, 'Shelf', add({ code: 'full', books }));
    expect(shelf.books).toMatchObject([
      { id: 3, title: 'a', cover: { bookId: 3, colour: 'red' }, topics: [{ name: 'sea' }] },
      { id: 4, title: 'b', cover: null },
    ]);
  });

  test('a composite key may be given through its relation, and is never changed by it', async () => {
    const day = '2024-02-29';
    await saved(the.power, 'Check', add({ shelf: { code: 'mine' }, day }), add({ shelfId: 2, day }));
    expect(await saved(the.power, 'Check', set({ shelfId: 2, day, missing: 4 }), remove({ shelfId: 1, day }))).toEqual([
      { shelfId: 2, day, missing: 4 },
      { shelfId: 1, day, missing: null },
    ]);
    expect(refusal(await mutate(the.power, 'Check', [set({ shelfId: 2, day, shelf: { id: 1 } })]))).toBe(
      '400 validation [0].shelf',
    );
    expect(refusal(await mutate(the.power, 'Check', [add({ shelfId: 2, day })]))).toBe(
      '409 conflict.unique [0].shelfId',
    );
    expect(refusal(await mutate(the.power, 'Check', [add({ day })]))).toBe('400 validation [0].shelfId');
  });

  test('no operations is no change', async () => {
    expect((await mutate(the.power, 'Book', [])).body).toEqual({ value: [] });
  });

  test('validateOnly gives the same answer or refusal, and saves nothing', async () => {
    const rehearse = (title: string) => mutate(the.power, 'Book', [add({ title })], { validateOnly: true });
    expect((await rehearse('New')).body.value).toMatchObject([{ title: 'New' }]);
    expect(refusal(await rehearse('Thin'))).toBe('409 conflict.unique [0].title');
    expect(await titles()).toEqual(['Thin', 'Thick']);
    expect(await the.app.sql('table keelson_change_events')).toEqual([]);
  });
});

describe('validation', () => {
  test('names every bad value of every operation, and saves nothing', async () => {
    const answer = await mutate(the.power, 'Book', [
      add({ title: 'Fine' }),
      add({ titel: 'x', pages: 40_000, cost: '1.005', id: 9, slug: 's', version: 1 }),
      set({ id: 1, title: null, isbn: '1', shelf: { boards: 5 }, topics: [{ name: 'sea' }, 'sky'] }),
      add({ title: ' ', cover: { colour: 5, book: { id: 1 } } }),
    ]);
    expect(answer.status).toBe(400);
    expect(answer.body.errors.map(({ path, code }: Record<string, string>) => `${path} ${code}`)).toEqual([
      'operations[1].operand.titel unknownField',
      'operations[1].operand.pages invalid',
      'operations[1].operand.cost invalid',
      'operations[1].operand.id readOnly',
      'operations[1].operand.slug readOnly',
      'operations[1].operand.version readOnly',
      'operations[1].operand.title required',
      'operations[2].operand.title required',
      'operations[2].operand.isbn readOnly',
      'operations[2].operand.shelf invalid',
      'operations[2].operand.topics[1] invalid',
      'operations[3].operand.title tooSmall',
      'operations[3].operand.cover.colour invalid',
      'operations[3].operand.cover.book readOnly',
    ]);
    expect(answer.body.errors[0].detail).toBe('There is no such field. Did you mean title?');
    expect(await titles()).toEqual(['Thin', 'Thick']);
  });

  test.each([[{}], [{ id: null }], [{ title: 'Thin' }], [{ id: [1, 2] }], [{ id: { gt: 0 } }], [{ id: 2 ** 40 }]])(
    'REMOVE %j deletes nothing',
    async (operand) => {
      expect(refusal(await mutate(the.power, 'Book', [remove(operand)]))).toBe('400 validation [0].id');
      expect(await titles()).toHaveLength(2);
    },
  );

  test.each([
    [undefined, '400 validation '],
    [{ operations: [{ operator: 'add', operand: {} }] }, '400 validation [0].operator'],
    [{ operations: [{ operator: 'ADD', operand: [] }] }, '400 validation [0]'],
    [{ operations: [], validateonly: true }, '400 validation validateonly'],
    [{ operations: Array(10_001).fill(0) }, '400 validation operations'],
    [{ operations: [set({ id: 1, topics: Array(200_001).fill(0) })] }, '413 tooLarge'],
  ])('a bad request, number %#', async (body, expected) => {
    expect(refusal(await the.power.post('/api/Book/mutate', body))).toBe(expected);
  });
});

describe('what the database refuses', () => {
  test.each([
    ['Book', [add({ title: 'a' }), add({ title: 'b' }), add({ title: 'a' })], '409 conflict.unique [2].title'],
    ['Book', [set({ id: 1, title: 'Thick' })], '409 conflict.unique [0].title'],
    ['Book', [add({ title: 'a' }), add({ title: 'b', shelf: { id: 99 } })], '409 conflict.reference [1].shelf'],
    ['Book', [set({ id: 1, topics: [{ name: 'sea' }, { name: 'no' }] })], '409 conflict.reference [0].topics[1]'],
    ['Book', [remove({ id: 1 }), remove({ id: 1 })], '404 notFound [1]'],
    ['Shelf', [add({ code: 'a' }), add({ code: 'taboo' })], '400 validation [1]'],
    ['Shelf', [remove({ id: 1 })], '409 conflict.reference [0].books'],
    ['Shelf', [add({ code: 'a' }), add({ code: 'b', boards: 0 })], '400 validation [1].boards'],
    [
      'Shelf',
      [add({ code: 'a' }), add({ code: 'b', books: [{ title: 'x' }, { title: 'Thin' }] })],
      '409 conflict.unique [1].books[1].title',
    ],
  ])('%s %j', async (entity, operations, expected) => {
    expect(refusal(await mutate(the.power, entity, operations))).toBe(expected);
    expect(await titles()).toEqual(['Thin', 'Thick']);
    expect(await column(the.app, 'select id from shelves')).toHaveLength(2);
  });
});

test.each([true, false])('a deferred constraint names its field, with validateOnly %j', async (validateOnly) => {
  const { body } = await mutate(
    the.power,
    'Book',
    ['a', 'b'].map((title) => add({ title, isbn: '1' })),
    { validateOnly },
  );
  expect(body).toMatchObject({ code: 'conflict.unique', detail: 'Another row already has this isbn.' });
});

describe('versions', () => {
  test('a stale one is refused in SET and REMOVE', async () => {
    await saved(the.power, 'Book', set({ id: 1, version: 1, pages: 11 }));
    for (const operation of [set({ id: 1, version: 1, pages: 12 }), remove({ id: 1, version: 1 })]) {
      expect(refusal(await mutate(the.power, 'Book', [operation]))).toBe('409 conflict.version [0].version');
    }
  });

  test('of several SETs at once with one version, one wins', async () => {
    const answers = await Promise.all(
      [1, 2, 3, 4, 5].map((pages) => mutate(the.power, 'Book', [set({ id: 1, version: 1, pages })])),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409, 409]);
    expect(await column(the.app, 'select version from books where id = 1')).toEqual([2]);
  });

  test('a SET moves the time of the last update', async () => {
    await the.app.sql(`update books set updated_at = '2001-01-01'`);
    const [{ updatedAt }] = await saved(the.power, 'Book', set({ id: 1, pages: 1 }));
    expect(Date.parse(updatedAt)).toBeGreaterThan(Date.parse('2020-01-01'));
  });
});

describe('partialFailure', () => {
  test('saves the operations that can be saved, and tells why not the others', async () => {
    const operations = [
      add({ title: 'a' }),
      add({}),
      add({ title: 'a' }),
      set({ id: 99, pages: 1 }),
      set({ id: 1, version: 7 }),
      add({ title: 'b' }),
    ];
    const { body, headers } = await mutate(the.power.with({ 'accept-language': 'de' }), 'Book', operations, {
      partialFailure: true,
    });
    expect(body.value.map((row: { title: string } | null) => row?.title ?? null)).toEqual([
      'a',
      null,
      null,
      null,
      null,
      'b',
    ]);
    expect(body.partialFailureErrors).toMatchObject([
      { index: 1, code: 'validation' },
      { index: 2, code: 'conflict.unique', detail: expect.stringContaining('Ein anderer Datensatz') },
      { index: 3, code: 'notFound' },
      { index: 4, code: 'conflict.version' },
    ]);
    expect(headers['content-language']).toBe('de');
    expect(await titles()).toEqual(['Thin', 'Thick', 'a', 'b']);
  });

  test('an operation whose child fails leaves nothing behind', async () => {
    const operations = [
      add({ code: 'a', books: [{ title: 'x' }, { title: 'Thin' }] }),
      add({ code: 'b', books: [{ title: 'x' }] }),
    ];
    const { body } = await mutate(the.power, 'Shelf', operations, { partialFailure: true });
    expect(body.value).toMatchObject([null, { code: 'b', books: [{ title: 'x' }] }]);
    expect(await column(the.app, `select entity from keelson_change_events order by id`)).toEqual(['Shelf', 'Book']);
  });
});

test('rows that all refer to missing rows of their own entity are refused together', async () => {
  const statements = jest.spyOn(Transaction.prototype, 'query');
  const orphans = Array.from({ length: 200 }, (_, n) => add({ code: `c${n}`, above: { id: -n } }));
  const { body } = await mutate(the.power, 'Shelf', orphans, { partialFailure: true });
  expect(body.partialFailureErrors).toHaveLength(200);
  expect(statements.mock.calls.length).toBeLessThan(5);
  statements.mockRestore();
});

test('10,000 operations take a handful of statements, whatever fields each gives', async () => {
  const books = Array.from({ length: 10_000 }, (_, n) => ({
    title: `t${n}`,
    ...(n % 2 ? { pages: 1 } : { shelf: { id: 1 }, topics: [{ name: 'sea' }] }),
  }));
  const statements = jest.spyOn(Transaction.prototype, 'query');
  const rows: { id: number; title: string }[] = await saved(the.power, 'Book', ...books.map(add));
  expect(rows.map(({ title }) => title)).toEqual(books.map(({ title }) => title));
  await saved(
    the.power,
    'Book',
    ...rows.map(({ id }) => set(id % 2 ? { id, pages: 2 } : { id, topics: [{ name: 'sky' }] })),
  );
  const again = await mutate(the.power, 'Book', books.map(add), { partialFailure: true });
  expect(again.body.partialFailureErrors).toHaveLength(10_000);
  await saved(the.power, 'Book', ...rows.map(({ id }) => remove({ id })));
  expect(statements.mock.calls.length).toBeLessThan(40);
  statements.mockRestore();
  expect(await column(the.app, 'select count(*)::int from keelson_change_events')).toEqual([30_000]);
}, 120_000);
