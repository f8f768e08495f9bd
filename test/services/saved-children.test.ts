import { add, saved } from '../support/operations.js';
import { useLibrary } from './use-library.js';

const the = useLibrary();

test('a new child in the answer has the relations that its own operation named, whatever the others name', async () => {
  const [first, second] = await saved(
    the.power,
    'Shelf',
    add({ code: 'a', books: [{ title: 'x', topics: [] }] }),
    add({ code: 'b', books: [{ title: 'y' }] }),
  );
  expect(first.books[0].topics).toEqual([]);
  expect(second.books[0]).toMatchObject({ title: 'y' });
  expect(second.books[0]).not.toHaveProperty('topics');
});
