import { startApp, type TestApp } from '../support/harness.js';
import { generateQuery } from './support/generator.js';
import { entityNames, randomData, randomRow, schemaFor, store, viewOf } from './support/library-data.js';
import type { Data, Stored, Username } from './support/library-data.js';
import { library } from './support/library.js';
import { requestOf } from './support/model-query.js';
import { Random } from './support/random.js';

let app: TestApp;
beforeAll(async () => (app = await startApp(library)));
afterAll(() => app.close());

/** All that a caller can know, with each related row as its id. */
function knowledge(data: Data, username: Username) {
  const rows = Object.values(viewOf(data, username)).map((ofEntity) => ofEntity.map((row) => Object.values(row)));
  return JSON.stringify(rows, (_, value) => value?.id ?? value);
}

/** Changes, adds and removes at random, and keeps each step that the caller has no right to notice. */
function changeHidden(random: Random, original: Data, username: Username): Data {
  const known = knowledge(original, username);
  let data = original;
  for (let step = 0; step < 500; step++) {
    const entity = random.pick(entityNames);
    const row = random.pick(data[entity]);
    const [field, value] = random.pick(Object.entries(randomRow(random, entity, Number(row.id))));
    const link: Stored = { bookId: random.pick(data.Book).id ?? null, topicId: random.pick(data.Topic).id ?? null };
    const otherLinks = data.links.filter((other) => JSON.stringify(other) !== JSON.stringify(link));
    const changed = random.oneOf<Data>(
      () => ({ ...data, links: otherLinks.length < data.links.length ? otherLinks : [...otherLinks, link] }),
      () => (step % 10 ? data : { ...data, [entity]: [...data[entity], randomRow(random, entity, 100 + step)] }),
      () => ({ ...data, [entity]: data[entity].map((each) => (each === row ? { ...row, [field]: value } : each)) }),
    );
    if (knowledge(changed, username) === known) data = changed;
  }
  return data;
}

async function answers(data: Data, username: Username, requests: object[]) {
  await store(app, data);
  const client = await app.as(username);
  const all = [];
  for (const [index, request] of requests.entries()) {
    const { status, body } = await (index % 4 === 0
      ? client.post('/api/query/page', { ...request, size: 2, total: true })
      : client.post('/api/query', request));
    all.push({ request, status, body: status === 200 ? body : { ...body, requestId: undefined } });
  }
  return all;
}

test.each([
  ['user', 1],
  ['user', 2],
  ['power', 3],
] as const)('nothing that %s gets depends on what is hidden from them (data set %i)', async (username, seed) => {
  const random = new Random(seed);
  const data = randomData(random);
  const changed = changeHidden(random, data, username);
  // One query in ten is written for an administrator, and so may name a hidden field.
  const requests = random.some(200, 200, () =>
    requestOf(generateQuery(random, schemaFor(random.chance(10) ? 'admin' : username), true)),
  );

  const before = await answers(data, username, requests);
  const after = await answers(changed, username, requests);
  for (const [index, answer] of after.entries()) expect(answer).toEqual(before[index]);

  expect(knowledge(changed, 'admin')).not.toBe(knowledge(data, 'admin'));
  const outcomes = new Set(before.map(({ status, body }) => (status === 200 ? 'rows' : body.code)));
  expect(outcomes).toEqual(new Set(['rows', 'query.invalid', 'query.unknownField']));
});
