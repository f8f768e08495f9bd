import { Evaluator } from '../../query/support/evaluator.js';
import { generateQuery } from '../../query/support/generator.js';
import { apply, path, requestOf, type ModelQuery } from '../../query/support/model-query.js';
import { allPages } from '../../query/support/pages.js';
import type { Answer } from '../../support/http-client.js';
import { drawSelector } from '../draw/selectors.js';
import { schemaFor, viewFor } from '../evaluator/views.js';
import type { Entity } from '../model.js';
import { toldBy, type Trial } from './trial.js';

export interface ReadRequest {
  route: string;
  body: object;
  /** Gives the answer, in the form of `expected`. */
  send(): Promise<unknown>;
  /** Absent where the evaluator cannot tell, and the answer must only be the same whatever is hidden. */
  expected?: unknown;
}

const timeZones = ['UTC', 'Asia/Tokyo', 'America/Chicago', 'CET'];

/** Requests on every route that reads, which use only names that the caller may read. */
export function drawReadRequests({ random, model, data, caller, client }: Trial): ReadRequest[] {
  const [schema, view] = [schemaFor(model, caller), viewFor(model, data, caller)];
  const entities = Object.keys(schema);
  if (entities.length === 0) return [];
  const post = (
    route: string,
    body: object,
    expected?: unknown,
    read: (answer: Answer) => unknown = toldBy,
  ): ReadRequest => ({
    route,
    body,
    expected,
    send: async () => {
      const answer = await client.post(route, body);
      return answer.status === 200 ? read(answer) : toldBy(answer);
    },
  });
  const asked = (query: ModelQuery, timeZone = random.pick(timeZones)) => {
    return { body: { ...requestOf(query), timeZone }, rows: new Evaluator(schema, { timeZone }).evaluate(query, view) };
  };

  const query = (drawn = generateQuery(random, schema), timeZone?: string) => {
    const { body, rows } = asked(drawn, timeZone);
    return post('/api/query', body, rows, (answer) => answer.body);
  };
  const everything = (entity: string) => {
    const relations = Object.keys({ ...schema[entity]?.one, ...schema[entity]?.many });
    return query({ from: [entity], items: [path('*'), ...relations.map((name) => path(name))], orderBy: [] });
  };
  const pages = (drawn = generateQuery(random, schema)): ReadRequest => {
    const { body, rows } = asked(drawn);
    const send = async () => {
      const all = await allPages(client, { ...body, total: true }, 2);
      return { rows: all.flatMap((page) => page.entries), total: all[0].totalNumEntries };
    };
    return { route: '/api/query/page', body, send, expected: { rows, total: rows.length } };
  };
  // A unique field that is never null stands for its row, so the query may select the row's lists and its key.
  const groupsByCode = ({ name, fields }: Entity) => {
    const { key = [], many = {}, fields: readable = {} } = schema[name] ?? {};
    if (!readable.code || fields.some((field) => field.name === 'code' && field.column.nullable)) return [];
    const items = [...Object.keys(many).map((list) => path(list, 'id')), ...key.map((part) => path(part))];
    return pages({ from: [name], items: random.shuffled(items), groupBy: [path('code')], orderBy: [] });
  };
  const monthsInEachZone = (entity: string) => {
    const items = [{ is: 'named', alias: 'm', term: apply('month($1)', path('seenAt')) } as const];
    const zones = schema[entity]?.fields.seenAt ? timeZones : [];
    return zones.map((timeZone) => query({ from: [entity], items, orderBy: [] }, timeZone));
  };
  const exported = () => {
    const { body, rows } = asked(generateQuery(random, schema));
    if (random.chance(30)) return post('/api/query/export', { ...body, format: 'csv' });
    const lines = ({ text }: { text: string }) =>
      text
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line));
    return post('/api/query/export', { ...body, format: 'ndjson' }, rows, lines);
  };
  const get = () => {
    const entity = random.pick(entities);
    const { selector, query: meaning } = drawSelector(random, schema, entity);
    const rows = (changes: object) => new Evaluator(schema).evaluate({ ...meaning, ...changes }, view);
    const expected = { entries: rows({}), totalNumEntries: rows({ limit: undefined, offset: undefined }).length };
    return post(`/api/${entity}/get`, selector, expected, (answer) => answer.body);
  };
  // It divides, and so fails on some rows. The page's cursor is compared too.
  const risky = () =>
    post('/api/query/page', { ...requestOf(generateQuery(random, schema, true)), size: 2, total: true });

  return [
    ...entities.map(everything),
    query(),
    query(),
    pages(),
    ...model.entities.flatMap(groupsByCode),
    ...monthsInEachZone(random.pick(entities)),
    exported(),
    get(),
    risky(),
  ];
}
