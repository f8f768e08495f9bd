import { Column, Entity, JoinTable, ManyToMany, ManyToOne, OneToMany, PrimaryColumn, type Relation } from 'typeorm';
import { Access, ROLE_USER } from '../../src/catalog/index.js';
import { message, WriteHooks, type CallContext, type PendingWrite } from '../../src/services/index.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { add, mutate, refusal, remove, saved, set } from '../support/operations.js';

const open = { read: [ROLE_USER], write: [ROLE_USER] };
const writtenWhere = (where: string) => ({ read: [ROLE_USER], write: [{ role: ROLE_USER, where }] });

@Entity('guests')
@Access(open)
class Guest {
  @PrimaryColumn('integer') id!: number;
}

@Entity('shows')
@Access(open)
class Show {
  @PrimaryColumn('integer') id!: number;
  @Column('integer', { default: 3 }) seats!: number;
  @Column('integer', { default: 0 }) sold!: number;
  @OneToMany(() => Booking, (booking) => booking.show) bookings!: Relation<Booking>[];
  @OneToMany(() => Review, (review) => review.show) reviews!: Relation<Review>[];

  @ManyToMany(() => Guest)
  @JoinTable({ name: 'hosts', joinColumn: { name: 'show' }, inverseJoinColumn: { name: 'guest' } })
  hosts!: Relation<Guest>[];
}

@Entity('bookings')
@Access(writtenWhere('count(show.bookings) <= show.seats'))
class Booking {
  @PrimaryColumn('integer') id!: number;
  @ManyToOne(() => Show, (show) => show.bookings) show!: Relation<Show>;
}

/** A trigger counts these in `sold`. */
@Entity('sales')
@Access(writtenWhere('show.sold <= show.seats'))
class Sale {
  @PrimaryColumn('integer') id!: number;
  @ManyToOne(() => Show) show!: Relation<Show>;
}

@Entity('reviews')
@Access(writtenWhere('exists(show.hosts)'))
class Review {
  @PrimaryColumn('integer') id!: number;
  @ManyToOne(() => Show, (show) => show.reviews) show!: Relation<Show>;
  @ManyToOne(() => Guest) author!: Relation<Guest> | null;
}

@Entity('passes')
@Access(open)
class Pass {
  @PrimaryColumn('integer') id!: number;
}

const batchSizes: Record<string, number[]> = {};

@WriteHooks(Pass)
class PassHooks {
  async beforeWrite(writes: readonly PendingWrite<Pass>[], { transaction }: CallContext) {
    if ((await transaction.manager.count(Pass)) >= 3)
      writes.forEach((write) => write.refuse('id', message('Sold out.')));
  }
}

@WriteHooks(Guest, { independent: true })
class GuestHooks {
  async afterWrite(writes: readonly PendingWrite<Guest>[], { query }: CallContext) {
    await query('select id from Show');
    (batchSizes.independent ??= []).push(writes.length);
  }
}

@WriteHooks(Guest)
class PlainGuestHooks {
  beforeWrite(writes: readonly PendingWrite<Guest>[]) {
    (batchSizes.plain ??= []).push(writes.length);
  }
}

@Entity('nodes')
@Access(writtenWhere('parent is null or not parent.locked'))
class Node {
  @PrimaryColumn('integer') id!: number;
  @Column('boolean', { default: false }) locked!: boolean;
  @ManyToOne(() => Node) parent!: Relation<Node> | null;
}

@Entity('steps')
@Access(open)
class Step {
  @PrimaryColumn('integer') id!: number;
  @Column('integer', { default: 1 }) list!: number;
  @Column('integer', { nullable: true }) place!: number;
  @Column('integer', { nullable: true }) afterId!: number;
  @ManyToOne(() => Step) after!: Relation<Step> | null;
}

const sql = `
  create table guests (id integer primary key);
  create table shows (id integer primary key, seats integer not null default 3, sold integer not null default 0);
  create table hosts (show integer references shows, guest integer references guests);
  create table bookings (id integer primary key, show_id integer references shows);
  create table sales (id integer primary key, show_id integer references shows);
  create table reviews (id integer primary key, show_id integer references shows, author_id integer references guests);
  create table passes (id integer primary key);
  create table nodes (id integer primary key, locked boolean not null default false, parent_id integer references nodes);
  create table steps (id integer primary key, list integer not null default 1, place integer,
    after_id integer references steps on delete cascade, unique (list, place));
  create function count_sale() returns trigger language plpgsql as
    'begin update shows set sold = sold + 1 where id = new.show_id; return new; end';
  create trigger count_sale after insert on sales for each row execute function count_sale();
  insert into guests values (1);
  insert into shows values (1);
  insert into nodes values (1, false, null), (2, false, 1), (3, false, null);
  insert into steps values (1, 1, 1, null), (2, 1, 2, 1), (3, 1, 3, 2)`;

let app: TestApp;
let user: HttpClient;
beforeAll(async () => {
  const domain = [Guest, Show, Booking, Sale, Review, Pass, PassHooks, GuestHooks, PlainGuestHooks, Node, Step];
  app = await startApp({ domain, sql });
  user = await app.as('user');
});
afterAll(() => app.close());

const refused = async (entity: string, ...operations: object[]) => refusal(await mutate(user, entity, operations));

test.each([
  ['a rule', 'Booking', { show: { id: 1 } }, '403 forbidden [3]'],
  ['a trigger and a rule', 'Sale', { show: { id: 1 } }, '403 forbidden [3]'],
  ['a hook', 'Pass', {}, '400 validation [3].id'],
])('with three seats counted by %s, only the fourth booking fails', async (_, entity, rest, expected) => {
  const operations = [1, 2, 3, 4].map((id) => add({ id, ...rest }));
  expect(await refused(entity, ...operations)).toBe(expected);
  const { body } = await mutate(user, entity, operations, { partialFailure: true });
  expect(body.value.map((row: { id: number } | null) => row?.id)).toEqual([1, 2, 3, undefined]);
});

test('hooks that leave the database alone, or are declared independent, get the whole batch', async () => {
  await saved(user, 'Guest', ...[2, 3, 4].map((id) => add({ id })));
  expect(batchSizes).toEqual({ plain: [3], independent: [3] });
});

test('a child cannot be moved out of a parent that an earlier operation locks', async () => {
  const [lock, move] = [set({ id: 1, locked: true }), set({ id: 2, parent: { id: 3 } })];
  expect([await refused('Node', lock, move), await refused('Node', move, lock)]).toEqual(['403 forbidden [1]', '200 ']);
});

test('links are stored before children, in whichever order they are declared or sent', async () => {
  const [hosts, reviews] = [{ hosts: [{ id: 1 }] }, (id: number) => ({ reviews: [{ id }] })];
  await saved(user, 'Show', add({ id: 2, ...hosts, ...reviews(2) }), add({ id: 3, ...reviews(3), ...hosts }));
  expect(await refused('Show', add({ id: 4, ...reviews(4) }))).toBe('403 forbidden [0].reviews[0]');
});

test('a foreign key field cannot name a row that a later operation adds', async () => {
  expect(await refused('Step', add({ id: 8, afterId: 9 }), add({ id: 9 }))).toBe('409 conflict.reference [0].afterId');
});

test('an import may name such a row, since the rows of a file have no order', async () => {
  const file = { body: 'id,afterId\n18,19\n19,\n', headers: { 'content-type': 'text/csv' } };
  expect((await user.request('POST', '/api/Step/import', file)).body).toEqual({ added: 2, updated: 0 });
});

test('a composite unique value cannot be taken before it is given up', async () => {
  expect(await refused('Step', set({ id: 2, place: 1 }), set({ id: 1, place: 9 }))).toBe(
    '409 conflict.unique [0].list',
  );
});

test('a row that went with an earlier one by a cascade is not found', async () => {
  expect(await refused('Step', remove({ id: 1 }), remove({ id: 3 }))).toBe('404 notFound [1]');
});

test('a request stops at its first failing operation, even if a later one fails at an earlier step', async () => {
  expect(await refused('Step', set({ id: 3, afterId: 99 }), set({ id: 98 }))).toBe(
    '409 conflict.reference [0].afterId',
  );
});

test('an operation stops at its first failing child, even if a later one fails at an earlier step', async () => {
  const reviews = [{ id: 50 }, { id: 50 }, { id: 51, author: { id: 99 } }];
  expect(await refused('Show', add({ id: 5, hosts: [{ id: 1 }], reviews }))).toBe(
    '409 conflict.unique [0].reviews[1].id',
  );
});
