import { add, mutate, refusal, remove, saved, set } from '../support/operations.js';
import { column, useLibrary } from './use-library.js';

const the = useLibrary();

/** What a caller could tell two refusals apart by. */
async function told(entity: string, operation: object) {
  const { body } = await mutate(the.user, entity, [operation]);
  return JSON.stringify({ ...body, requestId: undefined });
}

test('a row outside the write rule is refused, and so is moving a row out of it', async () => {
  for (const operation of [
    set({ id: 2, pages: 5 }),
    remove({ id: 2 }),
    set({ id: 1, pages: 500 }),
    add({ title: 'x', pages: 500 }),
  ]) {
    expect(refusal(await mutate(the.user, 'Book', [set({ id: 1, title: 'Changed' }), operation]))).toBe(
      '403 forbidden [1]',
    );
  }
  expect(await the.app.sql('select title, pages from books order by id')).toEqual([
    { title: 'Thin', pages: 10 },
    { title: 'Thick', pages: 900 },
  ]);
});

test('a rule that comes to null refuses', async () => {
  expect(refusal(await mutate(the.user, 'Shelf', [add({ code: 'x' })]))).toBe('403 forbidden [0]');
  expect(await saved(the.user, 'Shelf', add({ code: 'x', keeperId: 3 }))).toHaveLength(1);
});

test('children are checked by their own entity’s rules', async () => {
  const shelf = (book: object) =>
    mutate(the.user, 'Shelf', [add({ code: 'x', keeperId: 3, books: [{ title: 'ok' }, book] })]);
  expect(refusal(await shelf({ title: 'y', pages: 500 }))).toBe('403 forbidden [0].books[1]');
  expect(refusal(await shelf({ title: 'y', cover: { colour: 'red' } }))).toBe('400 validation [0].books[1].cover');
  expect(await column(the.app, 'select id from books')).toHaveLength(2);
});

test('an operator that no role of the caller has is forbidden', async () => {
  expect(refusal(await mutate(the.user, 'Cover', [add({ bookId: 1, colour: 'red' })]))).toBe('403 forbidden [0]');
});

test('a hidden row gets the very answer of a row that does not exist', async () => {
  const attempts: [string, object][] = [
    ['Shelf', set({ id: 2, boards: 1 })],
    ['Shelf', remove({ id: 2 })],
    ['Book', set({ id: 1, shelf: { id: 2 } })],
    ['Book', add({ title: 'x', shelf: { code: 'theirs' } })],
    ['Book', set({ id: 1, topics: [{ name: 'spies' }] })],
    ['Check', add({ shelfId: 2, day: '2020-01-01' })],
  ];
  const answers = () => Promise.all(attempts.map(([entity, operation]) => told(entity, operation)));
  const whileHidden = await answers();
  await the.app.sql(
    `delete from books where id = 2; delete from shelves where id = 2; delete from topics where secret`,
  );
  expect(whileHidden).toEqual(await answers());
  expect(whileHidden.map((text) => JSON.parse(text).status)).toEqual([404, 404, 409, 409, 409, 409]);
});

test('a hidden field gets the very answer of one that does not exist, and is never suggested', async () => {
  const unknown = await told('Book', set({ id: 1, zzzz: 1 }));
  expect(await told('Book', set({ id: 1, cost: 1 }))).toBe(unknown.replaceAll('zzzz', 'cost'));
  expect(await told('Book', set({ id: 1, costs: 1 }))).toBe(unknown.replaceAll('zzzz', 'costs'));
});

test('a hidden entity is a service that does not exist', async () => {
  const unknown = await told('Nothing', add({}));
  expect(JSON.parse(unknown).status).toBe(404);
  expect(await told('User', add({}))).toBe(unknown.replace('Nothing', 'User'));
});

test('the rows returned hold only what the caller may read', async () => {
  const [book] = await saved(the.user, 'Book', set({ id: 1, pin: '1234' }));
  expect(Object.keys(book)).toEqual(['id', 'title', 'pages', 'isbn', 'slug', 'version', 'updatedAt']);
  expect(await saved(the.user, 'Topic', set({ name: 'sea', secret: true }))).toEqual([{}]);
});

test('replacing a set leaves the links that the caller cannot see', async () => {
  await saved(the.power, 'Book', set({ id: 1, topics: [{ name: 'spies' }, { name: 'sea' }] }));
  expect(await saved(the.user, 'Book', set({ id: 1, topics: [{ name: 'sky' }] }))).toMatchObject([
    { topics: [{ name: 'sky' }] },
  ]);
  expect(await column(the.app, 'select topic from book_topics order by 1')).toEqual(['sky', 'spies']);
});

test('the other side of a many-to-many is no way round its owner’s rule', async () => {
  expect(refusal(await mutate(the.user, 'Topic', [set({ name: 'sea', books: [{ id: 2 }] })]))).toBe(
    '400 validation [0].books',
  );
});
