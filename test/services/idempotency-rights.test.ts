import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { z } from 'zod';
import { CallerCache } from '../../src/auth/caller-cache.js';
import { Access, FieldAccess, ROLE_POWER_USER, ROLE_USER } from '../../src/catalog/index.js';
import { Method, Service, type CallContext } from '../../src/services/index.js';
import { startApp, type TestApp } from '../support/harness.js';
import { add, mutate, remove } from '../support/operations.js';

@Entity('claims')
@Access({ read: [ROLE_POWER_USER, { role: ROLE_USER, where: 'holder = :currentUserId' }], write: [ROLE_USER] })
class Claim {
  @PrimaryGeneratedColumn('identity') id!: number;
  @Column('integer') holder!: number;
  @Column('text', { default: 'high' }) @FieldAccess({ read: [ROLE_POWER_USER] }) risk!: string;
  @ManyToOne(() => Claim, (claim) => claim.parts) whole!: Relation<Claim>;
  @OneToMany(() => Claim, (claim) => claim.whole) parts!: Relation<Claim>[];
}

@Service(Claim)
class ClaimMethods {
  @Method({ roles: [ROLE_USER], input: z.object({}) })
  open(_: object, context: CallContext) {
    return context.mutate(Claim, [{ operator: 'ADD', operand: { holder: 2 } }]);
  }
}

let app: TestApp;
beforeAll(async () => {
  const sql = `create table claims (id integer generated always as identity primary key, holder integer not null,
    risk text not null default 'high', whole_id integer references claims)`;
  app = await startApp({ domain: [Claim, ClaimMethods], sql });
});
afterAll(() => app.close());

async function change(sql: string) {
  await app.sql(sql);
  app.provider(CallerCache).clear();
}
const demote = () => change('delete from user_authorities where user_id = 2 and authority_id = 3');
beforeEach(() =>
  change(`truncate claims, keelson_idempotency_keys restart identity;
    insert into user_authorities values (2, 3) on conflict do nothing`),
);

const keyed = async (username: string) => (await app.as(username)).with({ 'idempotency-key': 'k' });
const count = async () => (await app.sql('select from claims')).length;

test('after a role is lost, a repeat shows only the fields and rows that are still readable', async () => {
  const operations = [add({ holder: 2, risk: 'low', parts: [{ holder: 2 }, { holder: 1 }] }), add({ holder: 1 })];
  await mutate(await keyed('power'), 'Claim', operations);
  await demote();
  const { body } = await mutate(await keyed('power'), 'Claim', operations);
  expect(body.value).toEqual([{ id: 1, holder: 2, parts: [{ id: expect.any(Number), holder: 2 }] }, {}]);
  expect(await count()).toBe(4);
});

test('a row that has left the rule of the caller is not shown again', async () => {
  const send = async () => (await mutate(await keyed('user'), 'Claim', [add({ holder: 3 })])).text;
  expect(await send()).toBe(await send());
  await change('update claims set holder = 1');
  expect([await send(), await count()]).toEqual(['{"value":[{}]}', 1]);
});

test('a removed row is shown again unless a role was lost', async () => {
  await change('insert into claims (holder) values (1), (3)');
  const send = async (username: string, id: number) =>
    (await mutate(await keyed(username), 'Claim', [remove({ id })])).body.value;
  await Promise.all([send('power', 1), send('user', 2)]);
  await demote();
  expect([await send('power', 1), await send('user', 2)]).toEqual([[{}], [{ id: 2, holder: 3 }]]);
});

test('a method is not run again after a role is lost, and its answer is withheld', async () => {
  const send = async () => (await keyed('power')).post('/api/Claim/open', {});
  expect((await send()).body).toEqual([{ id: 1, holder: 2, risk: 'high' }]);
  await demote();
  expect((await send()).body).toMatchObject({ code: 'forbidden', detail: expect.stringContaining('already') });
  expect(await count()).toBe(1);
});
