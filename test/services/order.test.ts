import fc from 'fast-check';
import { add, mutate, refusal, remove, saved, set } from '../support/operations.js';
import { useLibrary } from './use-library.js';

const the = useLibrary();

test('a row may refer to one that an earlier operation adds, but not to a later one', async () => {
  const rows = await saved(
    the.power,
    'Shelf',
    add({ code: 'a' }),
    add({ code: 'b', above: { code: 'a' } }),
    add({ code: 'c', above: { id: 4 } }),
  );
  expect(rows).toMatchObject([{ id: 3 }, { above: { id: 3 } }, { above: { id: 4 } }]);
  const answer = await mutate(the.power, 'Shelf', [
    add({ code: 'd' }),
    add({ code: 'e', above: { code: 'f' } }),
    add({ code: 'f' }),
  ]);
  expect(refusal(answer)).toBe('409 conflict.reference [1].above');
});

test('a unique value can be taken after it is given up, and not before', async () => {
  const [giveUp, take] = [set({ id: 2, code: 'other' }), set({ id: 1, code: 'theirs' })];
  expect(refusal(await mutate(the.power, 'Shelf', [take, giveUp]))).toBe('409 conflict.unique [0].code');
  expect((await mutate(the.power, 'Shelf', [giveUp, take])).status).toBe(200);
});

test('a request does what its operations would do if they were sent one at a time', async () => {
  const code = fc.constantFrom('a', 'b', 'c', 'd', 'e', 'f');
  const id = fc.integer({ min: -5, max: -1 });
  const above = fc.oneof(fc.constant(null), fc.record({ code }), fc.record({ id }));
  // 0 breaks a check. It is for SET alone, since an ADD that has two faults may be told either.
  const boards = fc.integer({ min: 0, max: 6 });
  const run = fc.oneof(
    fc.array(fc.record({ code, above }, { requiredKeys: ['code'] }).map(add), { minLength: 2, maxLength: 4 }),
    fc.array(fc.record({ id, code, above, boards }, { requiredKeys: ['id'] }).map(set), { minLength: 2, maxLength: 4 }),
    fc.array(fc.record({ id }).map(remove), { minLength: 2, maxLength: 3 }),
  );
  const reset = `delete from books; delete from shelves;
    insert into shelves (id, code, above_id) values (-1, 'a', null), (-2, 'b', -1), (-3, 'c', -2), (-4, 'd', null)`;

  // A failed attempt uses up ids, so rows are compared by their codes.
  async function outcome(requests: object[][]) {
    await the.app.sql(reset);
    const results: string[] = [];
    for (const operations of requests) {
      const { body } = await mutate(the.power, 'Shelf', operations, { partialFailure: true });
      const failures: { index: number; code: string }[] = body.partialFailureErrors;
      results.push(
        ...operations.map(
          (_, at) =>
            failures.find(({ index }) => index === at)?.code ?? `${body.value[at].code} ${body.value[at].boards}`,
        ),
      );
    }
    const rows = await the.app.sql(
      'select s.code, s.boards, a.code as above from shelves s left join shelves a on a.id = s.above_id order by 1',
    );
    return { results, rows };
  }

  await fc.assert(
    fc.asyncProperty(fc.array(run, { minLength: 1, maxLength: 3 }), async (runs) => {
      const operations = runs.flat();
      expect(await outcome([operations])).toEqual(await outcome(operations.map((operation) => [operation])));
    }),
    { seed: 5, numRuns: Number(process.env.RUNS ?? 50) },
  );
}, 600_000);
