import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, type Relation } from 'typeorm';
import { Access, ROLE_USER } from '../../src/catalog/index.js';
import { WriteHooks, type CallContext, type PendingWrite } from '../../src/services/index.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { add, mutate, refusal, saved, set } from '../support/operations.js';

const open = { read: [ROLE_USER], write: [ROLE_USER] };

/** A trigger keeps at most one row the main one. */
abstract class Contact {
  @PrimaryColumn('integer') id!: number;
  @Column('boolean', { default: false }) main!: boolean;
}

@Entity('phones')
@Access(open)
class Phone extends Contact {}

@Entity('faxes')
@Access(open)
class Fax extends Contact {}

@Entity('wards')
@Access(open)
class Ward {
  @PrimaryColumn('integer') id!: number;
  @OneToMany(() => Bed, (bed) => bed.ward) beds!: Relation<Bed>[];
}

@Entity('beds')
@Access(open)
class Bed {
  @PrimaryColumn('integer') id!: number;
  @Column('integer', { nullable: true }) wardsSeen!: number;
  @Column('integer', { nullable: true }) nextId!: number;
  @ManyToOne(() => Bed) next!: Relation<Bed>;
  @ManyToOne(() => Ward, (ward) => ward.beds) ward!: Relation<Ward>;
}

@Entity('units')
@Access({ read: [ROLE_USER], write: [{ role: ROLE_USER, where: 'count(previous) < 3' }] })
class Unit {
  @PrimaryColumn('integer') id!: number;
  @Column('integer', { nullable: true }) nextId!: number;
  @ManyToOne(() => Unit, (unit) => unit.previous) next!: Relation<Unit>;
  @OneToMany(() => Unit, (unit) => unit.next) previous!: Relation<Unit>[];
}

@Entity('schools')
@Access(open)
class School {
  @PrimaryColumn('integer') id!: number;
  @Column('integer', { default: 2 }) places!: number;
  @OneToMany(() => Pupil, (pupil) => pupil.school) pupils!: Relation<Pupil>[];
}

abstract class AtSchool {
  @PrimaryColumn('integer') id!: number;
  @ManyToOne(() => School) school!: Relation<School>;
}
const whilePlaces = { read: [ROLE_USER], write: [{ role: ROLE_USER, where: 'school.places >= 0' }] };

/** Its trigger only stamps the row. */
@Entity('pupils')
@Access(whilePlaces)
class Pupil extends AtSchool {}

/** Its trigger takes a place, through another function. */
@Entity('visitors')
@Access(whilePlaces)
class Visitor extends AtSchool {}

const pupilBatches: number[] = [];

@WriteHooks(Pupil)
class PupilHooks {
  afterWrite(writes: readonly PendingWrite<Pupil>[]) {
    pupilBatches.push(writes.length);
  }
}

@WriteHooks(Bed)
class BedHooks {
  async beforeWrite(writes: readonly PendingWrite<Bed>[], { query }: CallContext) {
    const wards = await query('select id from Ward');
    for (const write of writes) write.set('wardsSeen', wards.length);
  }
}

const phoneBatches: number[] = [];

@WriteHooks(Phone)
class PhoneHooks {
  afterWrite(writes: readonly PendingWrite<Phone>[]) {
    phoneBatches.push(writes.length);
  }
}

const sql = `
  create table phones (id integer primary key, main boolean not null default false);
  create table faxes (like phones including all);
  create function keep_one_main() returns trigger language plpgsql as $$ begin
    execute format('update %I set main = false where main and id <> $1', tg_table_name) using new.id;
    return new;
  end $$;
  create trigger one after insert or update on phones for each row when (new.main) execute function keep_one_main();
  create trigger one before insert or update on faxes for each row when (new.main) execute function keep_one_main();
  insert into phones values (1, false), (2, true);
  insert into faxes select * from phones;
  create table wards (id integer primary key);
  create table beds (id integer primary key, wards_seen integer, next_id integer references beds, ward_id integer);
  create table units (id integer primary key, next_id integer references units);
  create table schools (id integer primary key, places integer not null default 2);
  create table pupils (id integer primary key, school_id integer references schools, stamp timestamptz);
  create table visitors (like pupils including all);
  create function stamp() returns trigger language plpgsql as 'begin new.stamp = now(); return new; end';
  create trigger stamp before insert or update on pupils for each row execute function stamp();
  create function "takePlace"(integer) returns void language sql as 'update schools set places = places - 1 where id = $1';
  create function visit() returns trigger language plpgsql as 'begin perform "takePlace"(new.school_id); return new; end';
  create trigger visit after insert on visitors for each row execute function visit()`;

let app: TestApp;
let user: HttpClient;
beforeAll(async () => {
  app = await startApp({
    domain: [Phone, PhoneHooks, Fax, Ward, Bed, BedHooks, Unit, School, Pupil, PupilHooks, Visitor],
    sql,
  });
  user = await app.as('user');
});
afterAll(() => app.close());

test.each([
  ['an AFTER trigger', 'Phone', set, [1, 2]],
  ['an AFTER trigger', 'Phone', add, [3, 4]],
  ['a BEFORE trigger', 'Fax', set, [1, 2]],
  ['a BEFORE trigger', 'Fax', add, [3, 4]],
])('%s that changes other rows of %s acts after each operation', async (_, entity, operation, ids) => {
  const rows = ids.map((id) => ({ id, main: true }));
  expect(await saved(user, entity, ...rows.map(operation))).toEqual(rows);
  expect(await user.query(`select id from ${entity} where main`)).toEqual([{ id: ids[1] }]);
});

test('a batch stays whole when the trigger leaves other rows alone', async () => {
  await saved(user, 'Phone', add({ id: 5 }), add({ id: 6 }), add({ id: 7 }));
  expect(phoneBatches.at(-1)).toBe(3);
});

test('a batch stays whole when a rule follows a to-one to a new parent, and a trigger writes nothing', async () => {
  await saved(user, 'School', ...[1, 2, 3].map((id) => add({ id, pupils: [{ id }] })));
  expect(pupilBatches).toEqual([3]);
});

test('a rule sees what a trigger has written through another function', async () => {
  await saved(user, 'School', add({ id: 9 }));
  const visits = [1, 2, 3].map((id) => add({ id, school: { id: 9 } }));
  expect(refusal(await mutate(user, 'Visitor', visits))).toBe('403 forbidden [2]');
});

test('the hook of a child does not see the parents of later operations', async () => {
  await saved(user, 'Ward', add({ id: 1, beds: [{ id: 1 }] }), add({ id: 2 }));
  await saved(user, 'Ward', add({ id: 3, beds: [{ id: 2 }, { id: 3 }] }), add({ id: 4, beds: [{ id: 4 }] }));
  expect(await user.query('select wardsSeen from Bed')).toEqual([1, 3, 3, 4].map((wardsSeen) => ({ wardsSeen })));
});

test.each(['Bed', 'Unit'])('an import of %s, whose rows run singly, may name a row further down', async (entity) => {
  const file = { body: 'id,nextId\n11,13\n12,11\n13,14\n14,14\n', headers: { 'content-type': 'text/csv' } };
  expect((await user.request('POST', `/api/${entity}/import`, file)).body).toEqual({ added: 4, updated: 0 });
});
