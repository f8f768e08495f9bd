import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, type Relation } from 'typeorm';
import { Access, ROLE_USER } from '../../src/catalog/index.js';
import { startApp, type TestApp } from '../support/harness.js';
import { add, mutate, refusal, saved, set } from '../support/operations.js';

@Entity('clubs')
@Access({
  read: [{ role: ROLE_USER, where: 'open or exists(members where userId = :currentUserId)' }],
  write: [ROLE_USER],
})
class Club {
  @PrimaryColumn('integer') id!: number;
  @Column('boolean') open!: boolean;
  @Column('integer', { nullable: true }) parentId!: number | null;
  @ManyToOne(() => Club) parent!: Relation<Club> | null;
  @OneToMany(() => Member, (member) => member.club) members!: Relation<Member>[];
}

@Entity('members')
@Access({ read: [ROLE_USER], write: [ROLE_USER] })
class Member {
  @PrimaryColumn('integer') id!: number;
  @Column('integer') userId!: number;
  @Column('integer') clubId!: number;
  @ManyToOne(() => Club, (club) => club.members) club!: Relation<Club>;
}

const [open, hidden, missing] = [1, 2, 9];
let app: TestApp;
beforeAll(async () => {
  const sql = `create table clubs (id integer primary key, open boolean not null, parent_id integer references clubs);
    create table members (id integer primary key, user_id integer not null, club_id integer not null references clubs);
    insert into clubs values (${open}, true), (${hidden}, false);
    insert into members values (1, 3, ${open})`;
  app = await startApp({ domain: [Club, Member], sql });
});
afterAll(() => app.close());

const told = async (entity: string, ...operations: object[]) =>
  refusal(await mutate(await app.as('user'), entity, operations));

test('a foreign key cannot name a hidden row, even one that the new link would make readable', async () => {
  expect(await told('Member', add({ id: 2, userId: 3, clubId: hidden }))).toBe('409 conflict.reference [0].clubId');
  expect(await told('Member', set({ id: 1, clubId: hidden }))).toBe('409 conflict.reference [0].clubId');
});

test('a hidden row and a missing one get the same answer from an operation with a second fault', async () => {
  for (const parentId of [hidden, missing]) {
    const operation = add({ id: 3, open: true, parentId, members: [{ id: 1, userId: 1 }] });
    expect(await told('Club', operation)).toBe('409 conflict.reference [0].parentId');
  }
});

test('a new row may name itself, or a readable row that an earlier operation adds', async () => {
  const [first, second] = [add({ id: 4, open: true, parentId: 4 }), add({ id: 5, open: true, parentId: 4 })];
  expect(await saved(await app.as('user'), 'Club', first, second)).toMatchObject([{ parentId: 4 }, { parentId: 4 }]);
  expect(await told('Club', add({ id: 6, open: false }), add({ id: 7, open: true, parentId: 6 }))).toBe(
    '409 conflict.reference [1].parentId',
  );
});
