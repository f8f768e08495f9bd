import { Column, Entity, JoinColumn, ManyToOne, OneToMany, PrimaryColumn, type Relation } from 'typeorm';
import { Access, AsNumber, ROLE_POWER_USER, ROLE_USER } from '../../src/catalog/index.js';
import { startApp, type TestApp } from '../support/harness.js';

@Entity('ships')
@Access({ read: [ROLE_USER] })
class Ship {
  @PrimaryColumn('bigint') id!: string;
  @Column('text', { unique: true }) name!: string;
  @OneToMany(() => Voyage, (voyage) => voyage.ship) voyages!: Relation<Voyage>[];
}

@Entity('voyages')
@Access({ read: [ROLE_POWER_USER, { role: ROLE_USER, where: 'year(leftAt) = 2024' }] })
class Voyage {
  @PrimaryColumn('integer') id!: number;
  @Column('timestamptz') leftAt!: Date;
  @Column('bigint') @AsNumber() shipId!: string;
  @ManyToOne(() => Ship, (ship) => ship.voyages) @JoinColumn({ name: 'ship_id' }) ship!: Relation<Ship>;
}

let app: TestApp;
beforeAll(async () => {
  const sql = `create table ships (id bigint primary key, name text not null unique);
    create table voyages (id integer primary key, left_at timestamptz not null, ship_id bigint not null);
    insert into ships values (7, 'a'), (9007199254740993, 'b'), (9007199254740995, 'c');
    insert into voyages values (1, '2023-12-31 23:00Z', 7), (2, '2024-07-01 22:30Z', 7), (3, '2024-12-31 23:00Z', 7)`;
  app = await startApp({ domain: [Ship, Voyage], sql });
});
afterAll(() => app.close());

const ask = async (username: string, query: string, more = {}, route = '/api/query') =>
  (await (await app.as(username)).post(route, { query, ...more })).body;

test('the time zone of a request moves its own days, and not those of a rule', async () => {
  expect(await ask('user', 'select id, year(leftAt) from Voyage', { timeZone: 'Asia/Tokyo' })).toEqual([
    { id: 2, year: 2024 },
    { id: 3, year: 2025 },
  ]);
});

test.each([
  ['CET', 2],
  ['cet', 2],
  ['MET', 2],
  ['EET', 2],
  ['WET', 1],
  ['GMT', 1],
])('at 22:30 UTC on the first of July, the day in %s is %i', async (timeZone, day) => {
  expect(await ask('power', 'select day(leftAt) from Voyage where id = 2', { timeZone })).toEqual([{ day }]);
});

test.each(['IST', 'BST', 'CST', 'pst', 'SystemV/EST5EDT'])('the time zone %s is refused', async (timeZone) => {
  expect(await ask('power', 'select id from Voyage', { timeZone })).toMatchObject({ code: 'validation' });
});

test('a grouped query that lists children before a bigint key keeps the key exact, and pages', async () => {
  const query = 'select voyages.id, id, count(*) from Ship group by name order by id desc';
  const first = await ask('power', query, { size: 1 }, '/api/query/page');
  const second = await ask('power', query, { size: 1, after: first.nextCursor }, '/api/query/page');
  expect([first.entries, second.entries]).toEqual([
    [{ voyages: [], id: '9007199254740995', count: 1 }],
    [{ voyages: [], id: '9007199254740993', count: 1 }],
  ]);
});

test('a foreign key and the key that it points to keep their own types in a group', async () => {
  expect(
    await ask('power', 'select shipId, ship.id, max(shipId) as a, max(ship.id) as b from Voyage group by ship'),
  ).toEqual([{ shipId: 7, ship: { id: '7' }, a: 7, b: '7' }]);
});

test.each([
  'count(voyages.id = 1)',
  'min(voyages.id = 1)',
  'count(nullif(voyages.id > 1, false))',
  'sum(length(concat(voyages.id is null)))',
])('%s is refused, with the way to say it', async (total) => {
  expect(await ask('power', `select ${total} as n from Ship`)).toMatchObject({
    code: 'query.invalid',
    detail: expect.stringContaining('from voyages where'),
  });
});

test('that way counts the children that fit, and a condition on the row itself has the meaning of SQL', async () => {
  expect(await ask('power', 'select (select count(*) from voyages where id > 1) as n from Ship limit 1')).toEqual([
    { n: [{ count: 2 }] },
  ]);
  expect(await ask('power', 'select count(id = 7) as a, max(voyages.id = 1) as b from Ship')).toEqual([
    { a: 3, b: true },
  ]);
});
