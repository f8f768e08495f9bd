import { Column, Entity, JoinColumn, ManyToOne, OneToMany, PrimaryColumn, type Relation } from 'typeorm';
import { Access, FilledByDatabase, ROLE_USER } from '../../src/catalog/index.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { add, mutate, refusal, saved } from '../support/operations.js';

const access = Access({ read: [ROLE_USER], write: [ROLE_USER] });

@Entity('desks')
@access
class Desk {
  @PrimaryColumn('integer') id!: number;
}

@Entity('tickets')
@access
class Ticket {
  @PrimaryColumn('text') @FilledByDatabase() code!: string;
  @Column('text') title!: string;
  @Column('text') @FilledByDatabase() slug!: string;
  @ManyToOne(() => Desk, { nullable: false }) @FilledByDatabase() desk!: Relation<Desk>;
  // A foreign key that is also a field may be marked on either.
  @Column('integer') firstId!: number;
  @ManyToOne(() => Desk, { nullable: false })
  @JoinColumn({ name: 'first_id' })
  @FilledByDatabase()
  first!: Relation<Desk>;
  @Column('integer') @FilledByDatabase() lastId!: number;
  @ManyToOne(() => Desk, { nullable: false }) @JoinColumn({ name: 'last_id' }) last!: Relation<Desk>;
}

const sql = `create table desks (id integer primary key);
  insert into desks values (1), (2);
  create table tickets (
    code text primary key, title text not null, slug text not null, desk_id integer not null references desks,
    first_id integer not null references desks, last_id integer not null references desks
  );
  create function fill() returns trigger language plpgsql as $$ begin
    new.code := coalesce(new.code, 'T-' || new.title);
    new.slug := coalesce(new.slug, nullif(lower(new.title), 'none'));
    new.desk_id := coalesce(new.desk_id, 1);
    new.first_id := new.desk_id;
    new.last_id := new.desk_id;
    return new;
  end $$;
  create trigger fill before insert on tickets for each row execute function fill()`;

let app: TestApp;
let user: HttpClient;
beforeAll(async () => {
  app = await startApp({ domain: [Desk, Ticket], sql });
  user = await app.as('user');
});
beforeEach(() => app.sql('truncate tickets'));
afterAll(() => app.close());

const rows = [
  { code: 'T-A', title: 'A', slug: 'a', firstId: 1, lastId: 1 },
  { code: 'own', title: 'B', slug: 'given', firstId: 2, lastId: 2 },
];

test('ADD may leave out what a trigger fills, or give it', async () => {
  const given = { code: 'own', title: 'B', slug: 'given', desk: { id: 2 } };
  expect(await saved(user, 'Ticket', add({ title: 'A' }), add(given))).toMatchObject(rows);
});

test('so may an import, by an empty cell or by having no such column', async () => {
  const send = async (body: string) => (await user.request('POST', '/api/Ticket/import', { body })).body;
  expect(await send('code,title,slug,desk.id\n,A,,\nown,B,given,2')).toEqual({ added: 2, updated: 0 });
  expect(await user.query('select * from Ticket order by title')).toEqual(rows);
  expect(await send('title\nC')).toEqual({ added: 1, updated: 0 });
});

test('null is still refused, as is a row that the trigger leaves unfilled', async () => {
  for (const operand of [{ title: 'A', slug: null }, { title: 'None' }]) {
    expect(refusal(await mutate(user, 'Ticket', [add(operand)]))).toBe('400 validation [0].slug');
  }
});

test('neither OpenAPI nor the catalog, which the console’s form follows, requires it', async () => {
  const { schemas } = (await user.get('/api/openapi.json')).body.components;
  const required = Object.entries<{ required?: string[] }>(schemas).flatMap(([name, schema]) =>
    name.startsWith('Ticket') && schema.required?.includes('title') ? [schema.required] : [],
  );
  expect(required).toEqual([['title']]);
  const { fields, relations } = (await user.get('/api/catalog')).body.entities.find(({ name }) => name === 'Ticket');
  expect([...fields, ...relations].filter((member) => member.required).map(({ name }) => name)).toEqual(['title']);
});

test('on a relation that has no column it stops the start', async () => {
  @Entity('desks')
  class Hub {
    @PrimaryColumn('integer') id!: number;
    @ManyToOne(() => Hub) parent!: Relation<Hub>;
    @OneToMany(() => Hub, (hub) => hub.parent) @FilledByDatabase() children!: Relation<Hub>[];
  }
  await expect(app.another({ domain: [Hub] })).rejects.toThrow('Hub.children: @FilledByDatabase is for');
});
