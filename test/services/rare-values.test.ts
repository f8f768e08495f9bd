import { Column, Entity, PrimaryColumn, type ColumnOptions } from 'typeorm';
import { z } from 'zod';
import { Access, ROLE_ADMIN, Validate } from '../../src/catalog/index.js';
import { Method, Service, WriteHooks, type CallContext, type PendingWrite } from '../../src/services/index.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { add, mutate, refusal, saved } from '../support/operations.js';

const long = '12345678901234567890123';
const instant = '"2020-01-31T10:00:00.123456Z"';

/** For each column: its options, and values as JSON text, since JavaScript would round them. */
const columns: Record<string, [ColumnOptions, ...string[]]> = {
  doc: [{ type: 'jsonb' }, long, `"${long}"`, `{"a":[9007199254740993,0.12345678901234567890123,"9007199254740993"]}`],
  raw: [{ type: 'json' }, `[-${long},1.5]`],
  docs: [{ type: 'jsonb', array: true }, `[[${long}],[1,2]]`],
  grid: [{ type: 'integer', array: true }, '[[1,2],[3,null]]', '[[[[[[1]]]]]]', '[]'],
  words: [{ type: 'text', array: true }, '[["{\\"","NULL"],[null,"%s"]]'],
  amounts: [{ type: 'numeric', array: true }, `[["${long}"],["NaN"],["-Infinity"]]`],
  moments: [{ type: 'timestamptz', array: true }, `[[${instant},null],["infinity","0044-03-15 10:00:00 BC"]]`],
  blobs: [{ type: 'bytea', array: true }, '[["XCI="],[null],[""]]'],
  day: [{ type: 'date' }, '"infinity"', '"-infinity"', '"0044-03-15 BC"', '"12020-02-29"'],
  clock: [{ type: 'time' }, '"24:00:00"'],
  local: [{ type: 'timestamp' }, '"infinity"', '"0044-03-15 10:00:00.5 BC"'],
  at: [{ type: 'timestamptz' }, '"-infinity"', '"infinity"', '"0044-03-15 10:00:00 BC"', '"12020-01-01T00:00:00.000Z"'],
  single: [{ type: 'real' }, '"NaN"', '"Infinity"', '3.4028235e+38'],
  double: [{ type: 'float8' }, '"-Infinity"', '"NaN"', '"Infinity"'],
  exact: [{ type: 'numeric' }, '"Infinity"', '"-Infinity"', '"NaN"'],
};
const cases = Object.entries(columns).flatMap(([name, [, ...values]]) => values.map((value) => [name, value]));

@Entity('oddities')
@Access({ read: [ROLE_ADMIN], write: [ROLE_ADMIN] })
class Oddity {
  @PrimaryColumn('integer') id!: number;
  @Column('numeric', { precision: 5, scale: 2, nullable: true }) price!: string | null;
  @Column('bigint', { nullable: true }) big!: string | null;
  @Column('jsonb', { nullable: true }) copy!: unknown;
  @Column('jsonb', { nullable: true })
  @Validate(z.object({ n: z.array(z.number().positive()), unit: z.string().default('m') }))
  checked!: unknown;
}
for (const [name, [options]] of Object.entries(columns)) Column({ ...options, nullable: true })(Oddity.prototype, name);

@WriteHooks(Oddity)
class Copying {
  beforeWrite(writes: readonly PendingWrite<Oddity>[]) {
    for (const write of writes) {
      const { big, checked } = write.operand;
      if (big) write.set('copy', { ...(checked as object), big });
    }
  }
}

@Service('Oddities')
class Oddities {
  @Method({ roles: [ROLE_ADMIN], input: z.object({}), output: z.object({ doc: z.json(), kind: z.string() }) })
  async duplicate(_input: object, { query, mutate }: CallContext) {
    const [row] = await query<{ doc: never; double: number }>('select doc, double from Oddity');
    const [added] = await mutate<typeof row>(Oddity, [{ operator: 'ADD', operand: { id: 2, ...row } }]);
    return { doc: added.doc, kind: typeof added.double };
  }
}

let app: TestApp;
let admin: HttpClient;
beforeAll(async () => {
  const definitions = Object.entries(columns).map(
    ([name, [{ type, array }]]) => `"${name}" ${String(type)}${array ? '[]' : ''}`,
  );
  const sql = `create table oddities (id integer primary key, price numeric(5, 2), big bigint, copy jsonb, checked jsonb,
    ${definitions.join()})`;
  app = await startApp({ domain: [Oddity, Copying, Oddities], sql });
  admin = await app.as('admin');
});
beforeEach(() => app.sql('truncate oddities, keelson_change_events, keelson_idempotency_keys'));
afterAll(() => app.close());

/** The answer's text without the spaces that jsonb adds. */
async function send(path: string, body: string, headers = {}) {
  const { text } = await admin.request('POST', `/api/${path}`, {
    body,
    headers: { 'content-type': 'application/json', ...headers },
  });
  return text.replace(/([:,]) /g, '$1');
}
const adding = (...operands: string[]) =>
  `{"operations":[${operands.map((operand) => `{"operator":"ADD","operand":{${operand}}}`).join()}]}`;
const addAll = () =>
  send('Oddity/mutate', adding(...cases.map(([name, value], id) => `"id":${id},"${name}":${value}`)));

test.each(cases)('%s keeps %s', async (name, value) => {
  const member = `"${name}":${value}`;
  const answer = await send('Oddity/mutate', adding(`"id":1,${member}`), { 'idempotency-key': 'k' });
  expect(answer).toContain(member);
  expect(await send('Oddity/mutate', adding(`"id":1,${member}`), { 'idempotency-key': 'k' })).toBe(answer);
  const query = `"query":"select ${name} from Oddity where ${name} = :v","params":{"v":${value}}`;
  expect(await send('query', `{${query}}`)).toBe(`[{${member}}]`);
  expect(await send('query/export', `{${query},"format":"ndjson"}`)).toBe(`{${member}}\n`);
  const predicate = `{"field":"${name}","operator":"EQUALS","values":[${value}]}`;
  expect(await send('Oddity/get', `{"predicates":[${predicate}]}`)).toContain(member);
  // The log is jsonb, which writes a float without its exponent.
  const logged = member.replace('3.4028235e+38', '34028235'.padEnd(39, '0'));
  expect(await send('query', '{"query":"select after from ChangeEvent"}')).toContain(logged);
});

test.each(['csv', 'xlsx'])('an export as %s restores them all', async (format) => {
  await addAll();
  const stored = () => app.sql('select oddities::text from oddities order by id');
  const before = await stored();
  const { bytes: body } = await admin.post('/api/query/export', { query: 'select * from Oddity', format });
  const imported = async () => (await admin.request('POST', '/api/Oddity/import', { body })).body;
  expect(await imported()).toEqual({ added: 0, updated: 0 });
  await app.sql('truncate oddities');
  expect(await imported()).toEqual({ added: cases.length, updated: 0 });
  expect(await stored()).toEqual(before);
});

test.each(['day', 'at', 'local desc', 'double', 'single', 'exact desc', 'grid'])(
  'pages by %s hold each row once',
  async (order) => {
    await addAll();
    const query = `select id from Oddity where ${order.split(' ')[0]} is not null order by ${order}`;
    const paged = [];
    for (let after; after !== null;) {
      const { body } = await admin.post('/api/query/page', { query, size: 1, after });
      paged.push(...body.entries);
      after = body.nextCursor;
    }
    expect(paged.length).toBeGreaterThan(1);
    expect(paged).toEqual(await admin.query(query));
  },
);

test('a long number differs from its neighbour, in a literal and in a repeated request', async () => {
  const key = { 'idempotency-key': 'k' };
  await send('Oddity/mutate', adding('"id":1,"doc":9007199254740993'), key);
  expect(await admin.query('select id from Oddity where doc = 9007199254740993')).toEqual([{ id: 1 }]);
  expect(await admin.query('select id from Oddity where doc = 9007199254740992')).toEqual([]);
  expect(await send('Oddity/mutate', adding('"id":1,"doc":9007199254740992'), key)).toContain('"code":"reused"');
});

test('rules and hooks pass long numbers on, and a hook gets a bigint as text', async () => {
  const n = '"n":[9007199254740993,9007199254740992]';
  const answer = await send('Oddity/mutate', adding(`"id":1,"big":9007199254740993,"checked":{${n}}`));
  expect(answer).toContain(`"copy":{${n},"big":"9007199254740993"},"checked":{${n},"unit":"m"}`);
  expect(await send('Oddity/mutate', adding(`"id":2,"checked":{"n":[-${long}]}`))).toContain('"code":"tooSmall"');
});

test('a method reads, writes and returns them', async () => {
  await send('Oddity/mutate', adding(`"id":1,"doc":[${long}],"double":1e23`));
  expect(await send('Oddities/duplicate', '{}')).toBe(`{"doc":[${long}],"kind":"number"}`);
});

test.each([
  ['grid', [[1, 2], [3]]],
  ['grid', [[1], null]],
  ['grid', [1, [2]]],
  ['grid', [[]]],
  ['grid', [[[[[[[1]]]]]]]],
  ['grid', [[2 ** 31]]],
  ['words', [[1]]],
  ['price', 'Infinity'],
  ['big', 'NaN'],
])('%s refuses %j', async (name, value) => {
  expect(refusal(await mutate(admin, 'Oddity', [add({ id: 1, [name]: value })]))).toBe(`400 validation [0].${name}`);
});

test('what PostgreSQL could not hold is refused, and a list for `in` stays flat', async () => {
  expect(await send('Oddity/mutate', adding('"id":1,"doc":[1e999999]'))).toContain('out of range');
  expect(await saved(admin, 'Oddity', add({ id: 1, price: 'NaN' }))).toMatchObject([{ price: 'NaN' }]);
  const { body } = await admin.post('/api/query', {
    query: 'select id from Oddity where id in :ids',
    params: { ids: [[1]] },
  });
  expect(body.code).toBe('query.type');
});
