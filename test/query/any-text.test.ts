import fc from 'fast-check';
import { keywords } from '../../src/query/syntax/keywords.js';
import { startApp, type TestApp } from '../support/harness.js';
import { generateQuery } from './support/generator.js';
import { randomData, schemaFor, store } from './support/library-data.js';
import { library } from './support/library.js';
import { requestOf } from './support/model-query.js';
import { oddModel, uuid } from './support/odd-model.js';
import { Random } from './support/random.js';

let app: TestApp;
beforeAll(async () => {
  app = await startApp({ domain: [...library.domain, ...oddModel.domain], sql: library.sql + oddModel.sql });
  await store(app, randomData(new Random(1)));
});
afterAll(() => app.close());

/** Sends the requests, and gives the share that were answered with rows. */
async function expectNoFault(requests: object[], routes = ['', '', '/page']) {
  const client = await app.as('user');
  const faults = [];
  let answered = 0;
  for (const [index, request] of requests.entries()) {
    const { status, body } = await client.post(`/api/query${routes[index % routes.length]}`, request);
    const isRefusal = status === 400 && /^(query\.|validation)/.test(body.code);
    // A text that is missing from locales/ shows as its key, and a missing variable as its gap.
    if (status === 200) answered++;
    else if (!isRefusal || /^query\.|{{[a-z]+[,}]/.test(body.detail)) faults.push({ request, body });
  }
  expect(faults).toEqual([]);
  return answered / requests.length;
}

const pieces = [
  ...keywords,
  ...`* , . ( ) [ ] ; = < - + / ' " \` -- /* :p0 :nothing :currentUserId 0 1.5 1e999 99999999999999999999 '' 'a' '\\'`.split(
    ' ',
  ),
  ...'count( sum( max( round( coalesce( exists( today id title shelf books topics cost Book __proto__ \0 \ud800 😀'.split(
    ' ',
  ),
];

test('arbitrary text and parameters give a result or a 400', async () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => `select ${parts.join(' ')} from Book`),
    fc
      .array(fc.constantFrom(...pieces), { maxLength: 6 })
      .map((parts) => `select id from Book where id ${parts.join(' ')}`),
    fc.constantFrom(
      ...['title = :p0', 'id in :p0', ':p0', 'title like :p0', 'true limit :p0'].map(
        (end) => `select :p0 is null as x from Book where ${end}`,
      ),
    ),
  );
  const request = fc.record({ query: text, params: fc.record({ p0: fc.jsonValue({ stringUnit: 'binary' }) }) });
  expect(await expectNoFault(fc.sample(request, { seed: 1, numRuns: 500 }))).toBeGreaterThan(0);
});

test('mutated queries give a result or a 400', async () => {
  const random = new Random(2);
  const requests = random.some(900, 900, () => {
    const { query, params } = requestOf(generateQuery(random, schemaFor('user'), random.chance(30)));
    const tokens = query.match(/:?\w+|'[^']*'|[<>!]=|\S/g) ?? [];
    const names = tokens.filter((token) => /^[:\w']/.test(token) && !keywords.includes(token));
    const place = random.below(tokens.length);
    random.oneOf<unknown>(
      () => tokens.splice(place, 1 + random.below(3)),
      () => tokens.splice(place, random.below(2), random.pick(pieces)),
      () => tokens.splice(tokens.indexOf(random.pick(names)), 1, random.pick(names)),
      () => tokens.splice(tokens.lastIndexOf(random.pick(names)), 1, random.pick(names)),
      () => tokens.splice(1, 0, random.pick(['distinct', 'count(*) as n,', '*,'])),
    );
    return { query: tokens.join(' '), params };
  });
  expect(await expectNoFault(requests)).toBeGreaterThan(0.1);
});

const fields = [
  ...'id words padded small whole big exact single double flag day clock zoneless instant level loose'.split(' '),
  ...'document bytes address spot labels wholes bigs instants levels looses original copies'.split(' '),
];

test('every operation on a column of every type gives a result or a 400', async () => {
  const uses = [
    ...['lower', 'abs', 'round', 'year', 'concat', 'sum', 'avg', 'min', 'max'].map((name) => `${name}($) from Sample`),
    ...['count(distinct copies.$)', 'avg(distinct copies.$)', 'min(copies.$)', 'avg(copies.$)'].map(
      (total) => `count(*) as n, ${total} from Sample`,
    ),
    ...['-$', 'coalesce($, null)', 'nullif($, $)', '$ during today', '$ is null', 'count(distinct $)'].map(
      (value) => `${value} as x from Sample`,
    ),
    'distinct $ from Sample',
    '$, count(*) from Sample group by $ order by $',
    'copies.$ from Sample where $ order by $ desc',
  ];
  const requests = fields.flatMap((field) => uses.map((use) => ({ query: `select ${use.replaceAll('$', field)}` })));
  expect(await expectNoFault(requests)).toBeGreaterThan(0.4);
});

test('any two operands give a result or a 400', async () => {
  const random = new Random(3);
  const operands = [
    ...fields,
    ...fields,
    ...`:p :p :p :p null 1 1.5 1e400 true 'low' '2020-01-01' '${uuid(1)}'`.split(' '),
  ];
  const values = [
    null,
    1,
    0.5,
    1e300,
    '7',
    'low',
    true,
    [],
    [1],
    ['low'],
    [{}],
    { a: 1 },
    '2020-01-01',
    '12:00',
    'AA==',
  ];
  const forms = [
    ...['=', '<', '+', '*', '/', 'like', 'contains', 'ends_with_ignore_case'].map((operator) => `A ${operator} B`),
    ...['A in (B)', 'A in (B, A)', 'A in :p', 'A between B and B', 'coalesce(A, B)', 'round(A, B)', 'nullif(A, B)'],
  ];
  const requests = random.some(1200, 1200, () => {
    const first = random.pick(operands);
    const second = random.chance(20) ? first : random.pick(operands);
    const value = random.pick(forms).replace(/\b[AB]\b/g, (place) => (place === 'A' ? first : second));
    return { query: `select ${value} as x from Sample`, params: { p: random.pick(values) } };
  });
  expect(await expectNoFault(requests)).toBeGreaterThan(0.1);
});
