import fc from 'fast-check';
import { Column, Entity, PrimaryGeneratedColumn, type ColumnOptions } from 'typeorm';
import { Access, ROLE_USER } from '../../src/catalog/index.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { add, mutate, refusal, saved, set } from '../support/operations.js';

/** For each column: its SQL type, its TypeORM options, a value that must come back as it went, and one that is refused. */
const columns: Record<string, [string, ColumnOptions, unknown, unknown]> = {
  text: ['text', { type: 'text' }, `a'"\\{,}\n😀`, 5],
  short: ['char(2)', { type: 'char', length: 2 }, '😀😀', 'abc'],
  small: ['smallint', { type: 'smallint' }, -32768, 32768],
  big: ['bigint', { type: 'bigint' }, '9007199254740993', '9223372036854775808'],
  exact: ['numeric(19, 2)', { type: 'numeric', precision: 19, scale: 2 }, '12345678901234567.89', '1e17'],
  real: ['real', { type: 'real' }, 0.5, 1e39],
  double: ['float8', { type: 'double precision' }, 0.1 + 0.2, '1e999'],
  flag: ['boolean', { type: 'boolean' }, false, 0],
  day: ['date', { type: 'date' }, '2024-02-29', '2023-02-29'],
  time: ['time', { type: 'time' }, '23:59:59.5', '25:00'],
  local: ['timestamp', { type: 'timestamp' }, '2024-03-10T02:30:00.000Z', 'now'],
  instant: ['timestamptz', { type: 'timestamptz' }, '2024-03-10T02:30:00.123456Z', 1700000000],
  uuid: ['uuid', { type: 'uuid' }, '0f8fad5b-d9cb-469f-a165-70867728950e', '0f8fad5b'],
  mood: ['mood', { type: 'enum', enum: ['up', 'down'], enumName: 'mood' }, 'up', 'UP'],
  json: ['json', { type: 'json' }, { b: [1, null], a: '"' }, { a: '\0' }],
  jsonb: ['jsonb', { type: 'jsonb' }, 'just text', ['\ud800']],
  bytes: ['bytea', { type: 'bytea' }, 'AAH/', '!'],
  address: ['inet', { type: 'inet' }, '10.0.0.0/8', 'nowhere'],
  words: ['text[]', { type: 'text', array: true }, ['NULL', null, '', '"\\,{}'], '{a}'],
  moods: ['mood[]', { type: 'enum', enum: ['up', 'down'], enumName: 'mood', array: true }, [], ['sideways']],
  blobs: ['bytea[]', { type: 'bytea', array: true }, ['XA=='], [1]],
  order: ['integer', { type: 'integer' }, 7, 1.5],
};

@Entity('samples')
@Access({ read: [ROLE_USER], write: [ROLE_USER] })
class Sample {
  @PrimaryGeneratedColumn('uuid') id!: string;
}
for (const [name, [, options]] of Object.entries(columns))
  Column({ ...options, nullable: true })(Sample.prototype, name);

const each = (pick: (column: (typeof columns)[string]) => unknown) =>
  Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, pick(column)]));
const good = each(([, , value]) => value);

let app: TestApp;
let user: HttpClient;

beforeAll(async () => {
  const definitions = Object.entries(columns).map(([name, [sql]]) => `"${name}" ${sql}`);
  const sql = `create type mood as enum ('up', 'down');
    create table samples (id uuid primary key default gen_random_uuid(), ${definitions.join(', ')})`;
  app = await startApp({ domain: [Sample], sql, settings: { query: { maxAnswerBytes: 100_000 } } });
  user = await app.as('user');
});
afterAll(() => app.close());

test('every type comes back as it went: from ADD, from SET, from a query and in the change log', async () => {
  const [alone] = await saved(user, 'Sample', add(good));
  const [mixed, empty] = await saved(user, 'Sample', add(good), add({}));
  const [filled, emptied] = await saved(
    user,
    'Sample',
    set({ id: empty.id, ...good }),
    set({ id: mixed.id, ...each(() => null) }),
  );
  const [read] = await user.query('select * from Sample where id = :id', { id: alone.id });
  const [event] = await (await app.as('admin')).query('select after from ChangeEvent limit 1');
  for (const row of [alone, mixed, filled, read, event.after]) expect(row).toEqual({ id: expect.any(String), ...good });
  expect(emptied).toEqual({ id: mixed.id, ...each(() => null) });
});

test.each(Object.entries(columns))('%s refuses what it cannot hold', async (name, [, , , bad]) => {
  // Only the database knows what an inet is, and it does not say which column it minded.
  const place = name === 'address' ? '[1]' : `[1].${name}`;
  expect(refusal(await mutate(user, 'Sample', [add(good), add({ [name]: bad })]))).toBe(`400 validation ${place}`);
});

test('an answer past the size limit saves nothing', async () => {
  const operations = Array(3).fill(add({ text: 'x'.repeat(40_000) }));
  expect(refusal(await mutate(user, 'Sample', operations, { partialFailure: true }))).toBe('413 tooLarge');
  expect(await app.sql(`select from samples where text like 'xxx%'`)).toEqual([]);
});

test('no value gives a 500', async () => {
  const value = fc.oneof(
    fc.jsonValue({ stringUnit: 'binary' }),
    fc.constantFrom(...Object.values(good)),
    fc.double().map(String),
  );
  const operand = fc.dictionary(fc.constantFrom('id', 'constructor', ...Object.keys(columns)), value, { maxKeys: 2 });
  const operation = fc.record({ operator: fc.constantFrom('ADD', 'ADD', 'SET', 'REMOVE'), operand });
  await fc.assert(
    fc.asyncProperty(fc.array(operation, { minLength: 20, maxLength: 30 }), async (operations) => {
      expect((await mutate(user, 'Sample', operations, { partialFailure: true })).status).toBeLessThan(500);
    }),
    { seed: 5, numRuns: 60 },
  );
});
