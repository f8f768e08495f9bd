import { Column, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryColumn, type Relation } from 'typeorm';
import { z } from 'zod';
import { Access, ExistingTable, ROLE_ADMIN } from '../../src/catalog/index.js';
import { Database } from '../../src/platform/database/database.js';
import { Readers } from '../../src/platform/database/readers.js';
import { Method, Service, type CallContext } from '../../src/services/index.js';
import { startApp, type TestApp } from '../support/harness.js';

@Entity('meters')
@ExistingTable()
@Access({ read: [ROLE_ADMIN], write: [ROLE_ADMIN] })
class Meter {
  @PrimaryColumn('integer') id!: number;
  @Column('text', { nullable: true }) note!: string | null;
  @ManyToMany(() => Meter)
  @JoinTable({ name: 'meter_feeds', joinColumn: { name: 'source' }, inverseJoinColumn: { name: 'fed' } })
  feeds!: Relation<Meter>[];
}

@Entity('Readings', { schema: 'field' })
@ExistingTable()
@Access({ read: [ROLE_ADMIN] })
class Reading {
  @PrimaryColumn('integer') meterId!: number;
  // The column is a date.
  @PrimaryColumn('text') day!: string;
  @ManyToOne(() => Meter) meter!: Relation<Meter>;
}

let work: (context: CallContext) => Promise<unknown>;

@Service('Work')
class Work {
  @Method({ roles: [ROLE_ADMIN], input: z.object({}) })
  async run(_input: object, context: CallContext) {
    return { result: await work(context) };
  }
}

const size = 5000;
const sql = `create table meters (id integer primary key, note text, role text);
  create table meter_feeds (
    source integer references meters on delete cascade, fed integer references meters on delete cascade, primary key (source, fed)
  );
  create index on meter_feeds (fed);
  create schema field;
  create table field."Readings" (meter_id integer references meters on delete cascade, day date, primary key (meter_id, day))
    partition by hash (meter_id);
  create table field.even partition of field."Readings" for values with (modulus 2, remainder 0);
  create table field.odd partition of field."Readings" for values with (modulus 2, remainder 1);
  insert into meters select generate_series(1, ${size});
  insert into meter_feeds select id, id from meters where id > 100;
  insert into field."Readings" select id, '2020-01-01' from meters where id > 100;
  create function annotate(integer) returns void language sql as $$ update meters set note = 'f' where id = $1 $$;
  analyze`;

let app: TestApp;
beforeAll(async () => {
  const settings = { database: { writeConnections: 1, readConnections: 1 } };
  app = await startApp({ domain: [Meter, Reading, Work], sql, settings });
});
afterAll(() => app.close());

/** By both of the application's connections, which are told to report at once. */
async function rowsRead() {
  const flush = 'select pg_stat_force_next_flush()';
  await app.provider(Database).query(flush);
  await app.provider(Readers).rows({ text: flush, values: [] });
  const [{ read }] = await app.sql(`select sum(seq_tup_read + coalesce(idx_tup_fetch, 0))::int as read
    from pg_stat_user_tables where relname in ('meters', 'meter_feeds', 'even', 'odd')`);
  return read as number;
}

async function outcome(action: typeof work) {
  work = action;
  await app.sql('truncate keelson_change_events');
  const before = await rowsRead();
  const { status, body } = await (await app.as('admin')).post('/api/Work/run');
  expect(status).toBe(200);
  const read = (await rowsRead()) - before;
  const events = await app.sql(`select concat_ws(' ', operator, entity, entity_id, after ->> 'note') as event
    from keelson_change_events order by entity, entity_id`);
  return { result: body.result, read, events: events.map(({ event }) => event) };
}

const statements =
  (...texts: string[]): typeof work =>
  async ({ transaction }) => {
    let rows;
    for (const text of texts) rows = await transaction.query(text);
    return rows;
  };

test.each<[string, unknown[], string[]]>([
  [`update meters set note = 'a' where id = 1`, [], ['SET Meter 1 a']],
  [`update meters set note = 'a' where id = -1`, [], []],
  [`UPDATE ONLY public.Meters m SET note = 'returning; (' WHERE m.id = 2; -- done`, [], ['SET Meter 2 returning; (']],
  [
    `/* ' */ update "meters" as "M" set note = $q$)'$q$ where id = 3 returning *`,
    [{ id: 3, note: ")'" }],
    ["SET Meter 3 )'"],
  ],
  [
    `with n (id) as (values (4), (-4)) insert into meters select id, E'\\'' as returning from n
      on conflict (id) do update set note = excluded.note`,
    [],
    ["ADD Meter -4 '", "SET Meter 4 '"],
  ],
  [`update meters set role = 'spare', note = 'search_path' where id = 7`, [], ['SET Meter 7 search_path']],
  [`update meters set note = E'a'\n'\\' -- b' where id = 8`, [], ["SET Meter 8 a' -- b"]],
  [`delete from meters where id = 5 returning id`, [{ id: 5 }], ['REMOVE Meter 5']],
  [`insert into field."Readings" values (6, '2021-02-03')`, [], ['ADD Reading ["6","2021-02-03"]']],
  [`delete from meters where id = 200`, [], ['REMOVE Meter 200', 'REMOVE Reading ["200","2020-01-01"]']],
])('only the rows of %s are read', async (statement, result, events) => {
  const found = await outcome(statements(statement));
  expect(found).toMatchObject({ result, events });
  expect(found.read).toBeLessThan(100);
});

test('a statement may hold a string of many megabytes', async () => {
  const { events } = await outcome(statements(`update meters set note = left(E'${'x'.repeat(12e6)}', 1) where id = 9`));
  expect(events).toEqual(['SET Meter 9 x']);
});

test('only the rows that TypeORM and mutate wrote are read, and each makes one event', async () => {
  const found = await outcome(async ({ transaction: { manager }, mutate }) => {
    await manager.save(Meter, { id: 10, note: 'first' });
    await manager.upsert(Meter, { id: -10, note: 'new' }, ['id']);
    await mutate(Meter, [{ operator: 'SET', operand: { id: 10, note: 'second', feeds: [{ id: 11 }] } }]);
    await mutate(Meter, [{ operator: 'REMOVE', operand: { id: 12 } }]);
    await mutate(Meter, [{ operator: 'ADD', operand: { id: -12 } }]);
    return manager.update(Meter, { id: 13 }, { note: 'third' });
  });
  expect(found.result).toEqual({ affected: 1, raw: [], generatedMaps: [] });
  expect(found.events.sort()).toEqual([
    'ADD Meter -10 new',
    'ADD Meter -12',
    'REMOVE Meter 12',
    'SET Meter 10 second',
    'SET Meter 13 third',
  ]);
  expect(found.read).toBeLessThan(100);
});

test.each<[string[], string[]]>([
  [
    [`update meters set note = 'a' where id = 20`, 'select annotate(21)'],
    ['SET Meter 20 a', 'SET Meter 21 f'],
  ],
  [['with gone as (delete from meters where id = 22 returning id) select * from gone'], ['REMOVE Meter 22']],
  [[`update meters set note = 'a' where id = 23; select 1`], ['SET Meter 23 a']],
  [[`/* /* */ */ update meters set note = 'a' where id = 24`], ['SET Meter 24 a']],
  [['update meters set id = -25 where id = 25'], ['ADD Meter -25', 'REMOVE Meter 25']],
  [['delete from meters where id = 26', 'update meters set id = 26 where id = 27'], ['REMOVE Meter 27']],
  [
    ['savepoint s', 'insert into meters values (-1)', 'rollback to s', 'update meters set id = -28 where id = 28'],
    ['ADD Meter -28', 'REMOVE Meter 28'],
  ],
  [
    [
      'create temp table meters (x integer) on commit drop',
      'insert into meters values (1)',
      'drop table meters',
      'select annotate(29)',
    ],
    ['SET Meter 29 f'],
  ],
])('what %j does is found by reading the table', async (texts, events) => {
  const found = await outcome(statements(...texts));
  expect(found.events.sort()).toEqual(events);
  expect(found.read).toBeGreaterThan(size);
});

test('a change is recorded where PostgreSQL keeps no counts', async () => {
  const { events } = await outcome(statements('set local track_counts = off', 'select annotate(30)'));
  expect(events).toEqual(['SET Meter 30 f']);
});

test.each([
  [-31, 'set local role pg_write_all_data'],
  [-32, 'set local session authorization pg_write_all_data'],
  [-33, `select set_config('role', 'pg_write_all_data', true)`],
  [-34, `select set_config(name, 'pg_write_all_data', true) from lower('ROLE') as name`],
])('a role that may write and not read adds row %i after %s', async (id, become) => {
  const add = `insert into meters values (${id})`;
  const { events } = await outcome(statements(become, add, 'reset session authorization', 'reset role'));
  expect(events).toEqual([`ADD Meter ${id}`]);
});
