import {
  message,
  Problem,
  WriteHooks,
  type CallContext,
  type Hooks,
  type PendingWrite,
} from '../../src/services/index.js';
import { add, mutate, refusal, remove, saved, set } from '../support/operations.js';
import { Book } from './library.js';
import { column, useLibrary } from './use-library.js';

let committed: string[];

@WriteHooks(Book)
class BookHooks implements Hooks<Book> {
  beforeWrite(writes: readonly PendingWrite<Book>[]) {
    for (const write of writes) {
      const { title } = write.operand;
      if (title === 'Banned') write.refuse('title', message('Not this one.'));
      if (typeof title === 'string') write.set('slug', title.toLowerCase());
      if (title === 'Stray') write.set('shelf', { code: 'theirs' });
    }
  }

  async afterWrite(writes: readonly PendingWrite<Book>[], { query, transaction }: CallContext) {
    const ids = writes.map(({ key }) => key.id);
    if ((await query('select id from Book where id in :ids and pages = 13', { ids })).length > 0) {
      throw new Problem('forbidden', message('Unlucky.'));
    }
    transaction.afterCommit(() => committed.push(...writes.map(({ operator, key }) => `${operator} ${key.id}`)));
  }
}

const the = useLibrary({ domain: [BookHooks] });

beforeEach(() => {
  committed = [];
});

test('a hook sets what the caller may not, on children too', async () => {
  await saved(the.user, 'Book', add({ title: 'Stray' }));
  await saved(the.user, 'Shelf', add({ code: 'x', keeperId: 3, books: [{ title: 'Child' }] }));
  expect(await the.app.sql('select slug, shelf_id from books where id > 2 order by id')).toEqual([
    { slug: 'stray', shelf_id: 2 },
    { slug: 'child', shelf_id: 3 },
  ]);
});

test('a refusal names its operation, whether it was told or thrown', async () => {
  expect(refusal(await mutate(the.power, 'Book', [add({ title: 'a' }), add({ title: 'Banned' })]))).toBe(
    '400 validation [1].title',
  );
  expect(refusal(await mutate(the.power, 'Book', [set({ id: 1, pages: 1 }), set({ id: 2, pages: 13 })]))).toBe(
    '403 forbidden [1]',
  );
  expect(await column(the.app, 'select pages from books order by id')).toEqual([10, 900]);
  expect(committed).toEqual([]);
});

test('what waits for the commit happens once for each write that stays', async () => {
  const operations = [set({ id: 1, pages: 1 }), set({ id: 2, pages: 13 }), remove({ id: 2 })];
  await mutate(the.power, 'Book', operations, { partialFailure: true, validateOnly: true });
  expect(committed).toEqual([]);
  await mutate(the.power, 'Book', operations, { partialFailure: true });
  expect(committed).toEqual(['SET 1', 'REMOVE 2']);
});
