import { Column, Entity, JoinTable, ManyToMany, PrimaryColumn, type Relation } from 'typeorm';
import { Access, ExistingTable, ROLE_USER } from '../../src/catalog/index.js';
import { startApp, type TestApp } from '../support/harness.js';
import { add, mutate, refusal, remove, saved, set } from '../support/operations.js';

function deedEntity(existing: boolean) {
  @Entity('deeds')
  @Access({ read: [ROLE_USER], write: [ROLE_USER] })
  class Deed {
    @PrimaryColumn('integer') id!: number;
    @Column('text', { nullable: true }) text!: string;

    @ManyToMany(() => Deed)
    @JoinTable({ name: 'citations', joinColumn: { name: 'id' }, inverseJoinColumn: { name: 'cited' } })
    cites!: Relation<Deed>[];
  }
  if (existing) ExistingTable()(Deed);
  return Deed;
}

const tables = `create table deeds (id integer primary key, text text);
  create table citations (id integer, cited integer);
  insert into deeds values (1, 'a'), (2, 'b'), (13, 'sealed');
  insert into citations values (13, 1);`;

// Each keeps every row with the id 13 or 113 from being written.
const trigger = `create function skip() returns trigger language plpgsql as
    'begin return case when coalesce(new.id, old.id) % 100 <> 13 then coalesce(new, old) end; end';
  create trigger skip before insert or update or delete on deeds for each row execute function skip();
  create trigger skip before insert or delete on citations for each row execute function skip();
  create trigger redundant before update on deeds for each row execute function suppress_redundant_updates_trigger();`;
const policies = ['deeds', 'citations']
  .map(
    (table) => `alter table ${table} enable row level security;
    create policy reading on ${table} for select using (true);
    create policy adding on ${table} for insert with check (id % 100 <> 13);
    create policy setting on ${table} for update using (true) with check (id % 100 <> 13);
    create policy removing on ${table} for delete using (id % 100 <> 13);`,
  )
  .join('');

/** Row security does not apply to a superuser, so that instance runs under a role of its own. */
async function asOrdinaryRole(owner: TestApp) {
  const url = new URL(owner.databaseUrl);
  const role = url.pathname.slice(1);
  await owner.sql(`create role ${role}; grant all on all tables in schema public to ${role};
    grant all on all sequences in schema public to ${role}`);
  url.searchParams.set('options', `-c role=${role}`);
  const app = await owner.another({ databaseUrl: url.href });
  return { app, close: () => app.close().then(() => owner.sql(`drop owned by ${role}; drop role ${role}`)) };
}

describe.each([
  ['a trigger', trigger, false],
  ['a trigger on an existing table', trigger, true],
  ['row security', policies, false],
])('a write that is skipped by %s', (_, guard, existing) => {
  let owner: TestApp;
  let running: Awaited<ReturnType<typeof asOrdinaryRole>>;
  beforeAll(async () => {
    owner = await startApp({ domain: [deedEntity(existing)], sql: tables + guard });
    running = await asOrdinaryRole(owner);
  });
  afterAll(() => running.close().finally(() => owner.close()));

  test.each([
    [add({ id: 3 }), add({ id: 113 }), ''],
    [set({ id: 1, text: 'x' }), set({ id: 13, text: 'x' }), ''],
    [remove({ id: 2 }), remove({ id: 13 }), ''],
    [set({ id: 1, cites: [] }), set({ id: 13, cites: [] }), '.cites'],
    [
      set({ id: 1, cites: [{ id: 1 }] }),
      set({ id: 13, cites: [{ id: 1 }, { id: 13 }] }),
      guard === trigger ? '.cites' : '',
    ],
  ])('fails beside %j: %j', async (fine, skipped, path) => {
    const user = await running.app.as('user');
    expect(refusal(await mutate(user, 'Deed', [fine, skipped]))).toBe(`403 forbidden [1]${path}`);
    const { body } = await mutate(user, 'Deed', [fine, skipped], { partialFailure: true });
    expect(body).toMatchObject({ value: [expect.anything(), null], partialFailureErrors: [{ code: 'forbidden' }] });
  });

  test('is no failure when the row has those values already', async () => {
    expect(await saved(await running.app.as('user'), 'Deed', set({ id: 1, text: 'x' }))).toEqual([
      { id: 1, text: 'x' },
    ]);
  });
});
