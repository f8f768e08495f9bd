import { Column, Entity, JoinTable, ManyToMany, PrimaryColumn, type Relation } from 'typeorm';
import { z } from 'zod';
import { Access, ExistingTable, ROLE_USER, WriteOnly } from '../../src/catalog/index.js';
import { Method, Service, type CallContext } from '../../src/services/index.js';
import { add, mutate, remove, saved, set } from '../support/operations.js';
import { Book, Topic } from './library.js';
import { column, useLibrary } from './use-library.js';

@Entity('ledgers')
@ExistingTable()
@Access({ read: [ROLE_USER], write: [ROLE_USER] })
class Ledger {
  @PrimaryColumn('integer') id!: number;
  @Column('text', { nullable: true }) note!: string | null;
  @Column('text', { nullable: true }) @WriteOnly() pin!: string | null;
  @ManyToMany(() => Topic)
  @JoinTable({ name: 'ledger_topics', joinColumn: { name: 'ledger_id' }, inverseJoinColumn: { name: 'topic' } })
  topics!: Relation<Topic>[];
}

@Entity('vaults')
class Vault {
  @PrimaryColumn('integer') id!: number;
  @Column('text') combination!: string;
}

const script = z.object({ inside: z.array(z.string()), meanwhile: z.string().optional() });

@Service('Chores')
class Chores {
  @Method({ roles: [ROLE_USER], input: script })
  async sql({ inside, meanwhile }: z.infer<typeof script>, { transaction }: CallContext) {
    for (const statement of inside) await transaction.savepoint(() => transaction.query(statement));
    if (meanwhile) await the.app.sql(meanwhile);
  }

  @Method({ roles: [ROLE_USER], input: script, isolation: 'REPEATABLE READ' })
  repeatable(input: z.infer<typeof script>, context: CallContext) {
    return this.sql(input, context);
  }

  @Method({ roles: [ROLE_USER], input: z.object({}) })
  async mixed(_input: object, { transaction, mutate }: CallContext) {
    await transaction.manager.update(Book, { id: 1 }, { pages: 11 });
    await mutate(Ledger, [{ operator: 'ADD', operand: { id: 9 } }]);
  }
}

const the = useLibrary({
  domain: [Ledger, Vault, Chores],
  sql: `create table ledgers (id integer primary key, note text, pin text, unmapped text default 'x');
    create table ledger_topics (ledger_id integer references ledgers on delete cascade, topic text);
    create table vaults (id integer primary key, combination text not null);`,
});

beforeEach(() =>
  the.app.sql(`truncate ledgers cascade; insert into ledgers (id, note) values (1, 'one'), (2, 'two'), (3, 'three')`),
);

const events = (order = 'id') =>
  the.admin.query(`select entity, entityId, operator, before, after from ChangeEvent order by ${order}`);
const brief = async (order?: string) =>
  (await events(order)).map((event: Record<string, string>) => `${event.operator} ${event.entity} ${event.entityId}`);

test('records who changed what, before and after, in the forms of the API', async () => {
  await saved(
    the.power,
    'Book',
    add({ title: 'New', cost: '1.50', pin: 'hush', shelf: { id: 1 } }),
    set({ id: 3, shelf: null }),
    remove({ id: 3 }),
  );
  const row = {
    id: 3,
    title: 'New',
    pages: null,
    isbn: null,
    cost: '1.50',
    slug: null,
    updatedAt: expect.stringMatching(/Z$/),
  };
  const [first, second] = [
    { ...row, version: 1, shelf: { id: 1 } },
    { ...row, version: 2, shelf: null },
  ];
  expect(await events()).toEqual([
    { entity: 'Book', entityId: '3', operator: 'ADD', before: null, after: first },
    { entity: 'Book', entityId: '3', operator: 'SET', before: first, after: second },
    { entity: 'Book', entityId: '3', operator: 'REMOVE', before: second, after: null },
  ]);
  expect(await the.admin.query('select distinct username from ChangeEvent where at during last_7_days')).toEqual([
    { username: 'power' },
  ]);
});

test('a row and its links make one event, and a change from the other side is the owner’s', async () => {
  await saved(the.power, 'Book', add({ title: 'New', topics: [{ name: 'sea' }, { name: 'sky' }] }));
  await saved(the.power, 'Book', set({ id: 3, pages: 1, topics: [{ name: 'sky' }, { name: 'spies' }] }));
  await saved(the.power, 'Topic', set({ name: 'sky', books: [] }));
  const topics = (...names: string[]) => ({ title: 'New', topics: names.map((name) => ({ name })) });
  expect(await events()).toMatchObject([
    { operator: 'ADD', before: null, after: topics('sea', 'sky') },
    {
      operator: 'SET',
      before: { pages: null, ...topics('sea', 'sky') },
      after: { pages: 1, ...topics('sky', 'spies') },
    },
    { entity: 'Book', operator: 'SET', before: topics('sky', 'spies'), after: topics('spies') },
  ]);
});

test('sees cascades, spells composite keys, and passes over a SET that changes nothing', async () => {
  await saved(the.power, 'Cover', add({ bookId: 1, colour: 'red' }), set({ bookId: 1, colour: 'red' }));
  await saved(the.power, 'Check', add({ shelfId: 1, day: '2020-01-31' }));
  await saved(the.power, 'Book', remove({ id: 1 }));
  expect(await brief('entity, id')).toEqual([
    'REMOVE Book 1',
    'ADD Check ["1","2020-01-31"]',
    'ADD Cover 1',
    'REMOVE Cover 1',
  ]);
});

test('sees what a method does through TypeORM, SQL and mutate, once each', async () => {
  await the.user.post('/api/Chores/mixed');
  const inside = [
    `update topics set name = 'air' where name = 'sky'`,
    `insert into vaults values (1, '12-34')`,
    'truncate vaults',
  ];
  await the.user.post('/api/Chores/sql', { inside });
  expect(await brief('entity, entityId, id')).toEqual([
    'SET Book 1',
    'ADD Ledger 9',
    'ADD Topic air',
    'REMOVE Topic sky',
    'ADD Vault 1',
    'REMOVE Vault 1',
  ]);
  // An entity that is not exposed shows its key alone.
  expect((await events()).at(-1).before).toEqual({ id: 1 });
});

test('names a client’s own token', async () => {
  const form = { grant_type: 'client_credentials', client_id: 'demo-client', client_secret: 'demo-client-secret' };
  const { body } = await the.app.request('POST', '/oauth/token', { form });
  await saved(the.app.with({ authorization: `Bearer ${body.access_token}` }), 'Topic', add({ name: 'x' }));
  expect(await column(the.app, 'select username from keelson_change_events')).toEqual(['client:demo-client']);
});

test('cannot be changed through the API, and ignores SQL from outside', async () => {
  await saved(the.power, 'Topic', add({ name: 'x' }));
  await the.app.sql(`delete from topics`);
  for (const operation of [add({}), set({ id: 1, username: 'x' }), remove({ id: 1 })]) {
    expect((await mutate(the.admin, 'ChangeEvent', [operation])).status).toBe(403);
  }
  expect(await brief()).toEqual(['ADD Topic x']);
});

test('a further instance leaves the triggers as they are', async () => {
  const triggers = () => column(the.app, `select oid from pg_trigger where tgname like 'keelson_log%' order by 1`);
  const before = await triggers();
  await (await the.app.another()).close();
  expect(await triggers()).toEqual(before);
});

describe('a table that is not ours', () => {
  test('gets no trigger, and mutate records its changes all the same', async () => {
    const sea = [{ name: 'sea' }];
    await saved(
      the.user,
      'Ledger',
      add({ id: 4, pin: 'hush', topics: sea }),
      set({ id: 1, note: 'uno' }),
      remove({ id: 2 }),
    );
    await saved(the.user, 'Ledger', set({ id: 4, topics: [{ name: 'sky' }] }));
    expect((await events()).map(({ before, after }: Record<string, object>) => [before, after])).toEqual([
      [null, { id: 4, note: null, topics: sea }],
      [
        { id: 1, note: 'one' },
        { id: 1, note: 'uno' },
      ],
      [{ id: 2, note: 'two' }, null],
      [
        { id: 4, note: null, topics: sea },
        { id: 4, note: null, topics: [{ name: 'sky' }] },
      ],
    ]);
    expect(
      await the.app.sql(`select from pg_trigger where not tgisinternal and tgrelid::regclass::text like 'ledger%'`),
    ).toEqual([]);
  });

  test.each(['sql', 'repeatable'])('the method %s has its changes recorded, and nobody else’s', async (method) => {
    const inside = [
      `insert into ledgers (id, note) values (4, 'a "quoted", \\ one')`,
      `update ledgers set note = 'uno' where id = 1`,
      `insert into ledger_topics values (1, 'sea')`,
      `delete from ledgers where id = 2`,
    ];
    const meanwhile = `update ledgers set note = 'tres' where id = 3; insert into ledgers values (5); insert into ledger_topics values (5, 'sky')`;
    expect((await the.user.post(`/api/Chores/${method}`, { inside, meanwhile })).status).toBe(200);
    expect((await events('entityId')).map(({ before, after }: Record<string, object>) => [before, after])).toEqual([
      [
        { id: 1, note: 'one', topics: [] },
        { id: 1, note: 'uno', topics: [{ name: 'sea' }] },
      ],
      [{ id: 2, note: 'two' }, null],
      [null, { id: 4, note: 'a "quoted", \\ one' }],
    ]);
  });
});
