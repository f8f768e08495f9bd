import { startApp, type TestApp } from '../support/harness.js';
import { Evaluator } from './support/evaluator.js';
import { generateQuery } from './support/generator.js';
import { randomData, schemaFor, store, usernames, viewOf } from './support/library-data.js';
import { library } from './support/library.js';
import { requestOf } from './support/model-query.js';
import { allPages } from './support/pages.js';
import { Random } from './support/random.js';

let app: TestApp;
beforeAll(async () => (app = await startApp(library)));
afterAll(() => app.close());

/** Exact numbers come as strings, and averages have more digits than a double. */
function rounded(rows: unknown): unknown {
  return JSON.parse(JSON.stringify(rows), (_, value) =>
    typeof value === 'number' || (typeof value === 'string' && /^-?[\d.]+$/.test(value))
      ? Number(Number(value).toFixed(6)) + 0
      : value,
  );
}

describe.each([1, 2, 3])('on generated data set %i', (seed) => {
  const data = randomData(new Random(seed));
  beforeAll(() => store(app, data));

  test.each(usernames)('queries of %s, and their pages, agree with the evaluator', async (username) => {
    const random = new Random(seed * 10 + usernames.indexOf(username));
    const [client, schema, view] = [await app.as(username), schemaFor(username), viewOf(data, username)];
    let withRows = 0;
    for (let round = 0; round < 70; round++) {
      const query = generateQuery(random, schema);
      const request = requestOf(query);
      const expected = new Evaluator(schema).evaluate(query, view);
      const { body } = await client.post('/api/query', request);
      expect({ ...request, rows: rounded(body) }).toEqual({ ...request, rows: rounded(expected) });
      if (expected.length > 0) withRows++;
      if (round % 3 > 0) continue;

      const size = 1 + random.below(4);
      const pages = await allPages(client, { ...request, total: true }, size);
      expect({ ...request, rows: pages.flatMap((page) => page.entries) }).toEqual({ ...request, rows: body });
      expect(pages.map((page) => page.totalNumEntries)).toEqual(pages.map(() => expected.length));
      expect(pages).toHaveLength(Math.max(1, Math.ceil(expected.length / size)));
    }
    expect(withRows).toBeGreaterThan(15);
  });
});
