import {
  ChildEntity,
  Column,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  TableInheritance,
  type Relation,
} from 'typeorm';
import { z } from 'zod';
import {
  Access,
  FieldAccess,
  ReadOnly,
  ROLE_ADMIN,
  ROLE_POWER_USER,
  ROLE_USER,
  Validate,
  WriteOnly,
} from '../../src/catalog/index.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { add, mutate, refusal, saved, set } from '../support/operations.js';

const open = { read: [ROLE_USER], write: [ROLE_USER] };
const adminsRead = { read: [ROLE_ADMIN] };

@Entity('people')
@Access(open)
class Person {
  @PrimaryColumn('integer') id!: number;
  @Column('text', { unique: true, nullable: true }) @FieldAccess(adminsRead) passport!: string;
  @Column('text', { unique: true, nullable: true }) @WriteOnly() badge!: string;
  @OneToMany(() => Paper, (paper) => paper.author) @ReadOnly() written!: Relation<Paper>[];
  @OneToMany(() => Paper, (paper) => paper.owner) owned!: Relation<Paper>[];
  @OneToMany(() => Paper, (paper) => paper.reviewer) reviewed!: Relation<Paper>[];
  @OneToMany(() => Paper, (paper) => paper.critic) criticised!: Relation<Paper>[];
  @OneToMany(() => Paper, (paper) => paper.sponsor) @FieldAccess(adminsRead) sponsored!: Relation<Paper>[];
  @OneToMany(() => Paper, (paper) => paper.signer) signed!: Relation<Paper>[];
  @ManyToMany(() => Paper, (paper) => paper.watchers) watched!: Relation<Paper>[];
  @ManyToMany(() => Paper, (paper) => paper.readers) @ReadOnly() read!: Relation<Paper>[];
  @ManyToMany(() => Paper, (paper) => paper.editors) @FieldAccess({ write: [ROLE_ADMIN] }) edited!: Relation<Paper>[];
}

@Entity('safes')
@Access(adminsRead)
class Safe {
  @PrimaryColumn('integer') id!: number;
}

class Berth {
  @ManyToOne(() => Person) mate!: Relation<Person>;
}

class Stamp {
  @Column('text', { nullable: true }) @FieldAccess({ read: [ROLE_USER] }) place!: string;
}

@Entity('papers')
@Access(open)
class Paper {
  @PrimaryColumn('integer') id!: number;
  @ManyToOne(() => Person, (person) => person.written) author!: Relation<Person>;
  @Column('integer', { nullable: true }) @ReadOnly() ownerId!: number;
  @ManyToOne(() => Person, (person) => person.owned) owner!: Relation<Person>;
  @Column('integer', { nullable: true }) @FieldAccess(adminsRead) reviewerId!: number;
  @ManyToOne(() => Person, (person) => person.reviewed) reviewer!: Relation<Person>;
  @ManyToOne(() => Person, (person) => person.criticised) @FieldAccess(adminsRead) critic!: Relation<Person>;
  @Column('integer', { nullable: true }) sponsorId!: number;
  @ManyToOne(() => Person, (person) => person.sponsored) sponsor!: Relation<Person>;
  @Column('text', { nullable: true }) courierPassport!: string;
  @ManyToOne(() => Person) @JoinColumn({ name: 'courier_passport', referencedColumnName: 'passport' }) courier!: Person;
  @Column('text', { nullable: true }) @FieldAccess({ read: [ROLE_POWER_USER] }) @WriteOnly() pin!: string;
  @ManyToOne(() => Person) @JoinColumn({ name: 'badge', referencedColumnName: 'badge' }) bearer!: Person;
  @Column(() => Stamp) @FieldAccess(adminsRead) stamp!: Stamp;
  @Column('integer', { nullable: true }) @Validate(z.number().max(1)) signerId!: number;
  @ManyToOne(() => Person, (person) => person.signed) signer!: Relation<Person>;
  @Column('integer', { nullable: true, select: false }) safeId!: number;
  @ManyToOne(() => Safe) safe!: Relation<Safe>;

  @ManyToMany(() => Person, (person) => person.watched)
  @JoinTable({ name: 'watchers', joinColumn: { name: 'paper' }, inverseJoinColumn: { name: 'person' } })
  @FieldAccess(adminsRead)
  watchers!: Relation<Person>[];

  @ManyToMany(() => Person, (person) => person.edited)
  @JoinTable({ name: 'editors', joinColumn: { name: 'paper' }, inverseJoinColumn: { name: 'person' } })
  editors!: Relation<Person>[];

  @ManyToMany(() => Person, (person) => person.read)
  @JoinTable({ name: 'readers', joinColumn: { name: 'paper' }, inverseJoinColumn: { name: 'person' } })
  readers!: Relation<Person>[];
}

@Entity('crews')
@Access({ read: [{ role: ROLE_USER, where: 'exists(captains where id = :currentUserId)' }] })
class Crew {
  @PrimaryColumn('integer') id!: number;
  @OneToMany(() => Captain, (captain) => captain.crew) captains!: Relation<Captain>[];
}

@Entity('sailors')
@TableInheritance({ column: { type: 'text', name: 'kind' } })
@Access(open)
class Sailor {
  @PrimaryColumn('integer') id!: number;
  @Column('text') kind!: string;
  @ManyToOne(() => Crew) crew!: Relation<Crew>;
}

@ChildEntity()
class Captain extends Sailor {
  @Column('integer') @FieldAccess(adminsRead) salary!: number;
  @Column('text') @WriteOnly() safeCode!: string;
  @Column('integer') @Validate(z.number().min(0)) ships!: number;
  @Column(() => Berth) berth!: Berth;
}

/** Its parent is a page of the same site, and only the database says which site that is. */
@Entity('pages')
@Access(open)
class Page {
  @PrimaryColumn('integer', { default: 1 }) @ReadOnly() site!: number;
  @PrimaryColumn('integer') id!: number;
  @OneToMany(() => Page, (page) => page.parent) children!: Relation<Page>[];

  @ManyToOne(() => Page, (page) => page.children)
  @JoinColumn([
    { name: 'site', referencedColumnName: 'site' },
    { name: 'parent_id', referencedColumnName: 'id' },
  ])
  parent!: Relation<Page>;
}

const sql = `
  create table people (id integer primary key, passport text unique, badge text unique);
  create table papers (id integer primary key, author_id integer, owner_id integer, reviewer_id integer,
    critic_id integer, sponsor_id integer, courier_passport text, pin text, stamp_place text, badge text,
    signer_id integer, safe_id integer);
  create table safes (id integer primary key);
  create table watchers (paper integer, person integer);
  create table readers (paper integer, person integer);
  create table editors (paper integer, person integer);
  create table crews (id integer primary key);
  create table sailors (id integer primary key, kind text, crew_id integer, salary integer, safe_code text, ships integer,
    berth_mate_id integer);
  create table pages (site integer default 1, id integer, parent_id integer, primary key (site, id),
    foreign key (site, parent_id) references pages);
  insert into people values (1, 'P1', null), (2, 'P2', 'secret badge');
  insert into papers values (1, 1, 1, 1, 1, 1, 'P1', 'pin', 'Oslo');
  insert into crews values (1);
  insert into sailors values (2, 'Captain', 1, 100, 'code', 1), (3, 'Sailor', 1, null, null, null);
  insert into pages values (1, 1, null), (2, 1, null)`;

let app: TestApp;
let user: HttpClient, power: HttpClient, admin: HttpClient;
beforeAll(async () => {
  app = await startApp({ domain: [Person, Paper, Safe, Crew, Sailor, Captain, Page], sql });
  [user, power, admin] = [await app.as('user'), await app.as('power'), await app.as('admin')];
});
afterAll(() => app.close());

const query = async (client: HttpClient, text: string) => {
  const { status, body } = await client.post('/api/query', { query: text });
  return status === 200 ? body : body.code;
};

test.each([
  ['a relation, by the rule of its column', 'reviewer.id from Paper'],
  ['the inverse side, by the rule of the column', 'reviewed from Person'],
  ['the inverse side, by the rule of the relation', 'criticised from Person'],
  ['a relation, by the rule of its inverse side', 'sponsor from Paper'],
  ['a column, by the rule of the inverse side', 'sponsorId from Paper'],
  ['the inverse side of a many-to-many', 'watched from Person'],
  ['a foreign key that copies a hidden column', 'courierPassport from Paper'],
  ['a field of a hidden embedded object, whatever it says itself', 'stampPlace from Paper'],
  ['a field of a child entity', 'salary from Sailor'],
])('hidden: %s', async (_, text) => {
  expect(await query(user, `select ${text}`)).toBe('query.unknownField');
  expect(await query(admin, `select ${text}`)).toBeInstanceOf(Array);
});

test.each([
  ['Paper', set({ id: 1, owner: { id: 2 } }), 'owner'],
  ['Paper', set({ id: 1, reviewer: { id: 2 } }), 'reviewer'],
  ['Paper', set({ id: 1, editors: [{ id: 2 }] }), 'editors'],
  ['Paper', set({ id: 1, pin: 'x' }), 'pin'],
  ['Person', add({ id: 9, owned: [{ id: 9 }] }), 'owned'],
  ['Person', set({ id: 1, watched: [{ id: 1 }] }), 'watched'],
  ['Paper', set({ id: 1, signer: { id: 2 } }), 'signerId'],
  ['Person', add({ id: 9, signed: [{ id: 9 }] }), 'signed[0].signerId'],
  ['Sailor', set({ id: 2, salary: 1 }), 'salary'],
  ['Sailor', set({ id: 2, ships: -1 }), 'ships'],
])('%s refuses %j', async (entity, operation, name) => {
  expect(refusal(await mutate(user, entity, [operation]))).toBe(`400 validation [0].${name}`);
});

test('an import does not write a read-only column through its relation', async () => {
  await user.request('POST', '/api/Paper/import', {
    body: 'id,owner.id\n1,2\n',
    headers: { 'content-type': 'text/csv' },
  });
  expect(await app.sql('select owner_id from papers where id = 1')).toEqual([{ owner_id: 1 }]);
});

test('a read-only list of children leaves their own relation writable', async () => {
  expect(await saved(user, 'Paper', set({ id: 1, author: { id: 2 } }))).toMatchObject([{ author: { id: 2 } }]);
});

test('a relation may give its column a value that passes the schema of the field', async () => {
  expect(await saved(user, 'Paper', set({ id: 1, signer: { id: 1 } }))).toMatchObject([{ signerId: 1 }]);
});

test('a write-only relation to a hidden entity does not exist', async () => {
  const { body } = await mutate(user, 'Paper', [set({ id: 1, safe: {} })]);
  expect(body.errors).toMatchObject([{ code: 'unknownField' }]);
  const isDescribedTo = async (client: HttpClient) => (await client.get('/api/openapi.json')).text.includes('Safe.');
  expect([await isDescribedTo(user), await isDescribedTo(admin)]).toEqual([false, true]);
});

test('a many-to-many that is read-only on its inverse side is still written by its owner', async () => {
  expect(refusal(await mutate(user, 'Person', [set({ id: 1, read: [{ id: 1 }] })]))).toBe('400 validation [0].read');
  expect(await saved(user, 'Paper', set({ id: 1, readers: [{ id: 1 }] }))).toMatchObject([{ readers: [{ id: 1 }] }]);
});

test('two decorators on one field both apply', async () => {
  expect(await query(power, 'select pin from Paper')).toBe('query.unknownField');
  await saved(power, 'Paper', set({ id: 1, pin: 'new' }));
});

test('a change to a child entity is logged once, without its write-only field', async () => {
  expect(await saved(admin, 'Sailor', set({ id: 2, safeCode: 'new' }))).toEqual([
    { id: 2, kind: 'Captain', salary: 100, ships: 1 },
  ]);
  expect(await query(admin, `select entity, after from ChangeEvent where entity in ('Sailor', 'Captain')`)).toEqual([
    { entity: 'Sailor', after: { id: 2, kind: 'Captain', salary: 100, ships: 1, crew: { id: 1 }, berthMate: null } },
  ]);
});

test('a relation that points to a write-only column does not bring its value into the change log', async () => {
  await saved(user, 'Paper', set({ id: 1, bearer: { id: 2 } }));
  const [{ after }] = await query(admin, 'select after from ChangeEvent order by id desc limit 1');
  expect(after.bearer).toEqual({});
});

test('a rule that follows a relation to a child entity sees only the rows of that class', async () => {
  expect([await query(power, 'select id from Crew'), await query(user, 'select id from Crew')]).toEqual([
    [{ id: 1 }],
    [],
  ]);
});

test('a composite relation is writable, but does not write the read-only column that it shares', async () => {
  const under = (site: number, id: number) => add({ id, parent: { site, id: 1 }, children: [{ id: id + 1 }] });
  expect(await saved(user, 'Page', under(1, 2))).toMatchObject([{ site: 1, children: [{ site: 1, id: 3 }] }]);
  expect(refusal(await mutate(user, 'Page', [under(2, 4)]))).toBe('400 validation [0].parent');
});
