import { createHash, randomBytes } from 'node:crypto';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Access, ExistingTable, ROLE_ADMIN } from '../../src/catalog/index.js';
import { ChangeLogRetention } from '../../src/services/change-log/retention.js';
import { startApp, type TestApp } from '../support/harness.js';
import { add, saved, set } from '../support/operations.js';

class Content {
  @PrimaryColumn('integer') id!: number;
  @Column('bytea', { nullable: true }) bytes!: Buffer | null;
  @Column('text', { nullable: true }) text!: string | null;
  @Column('json', { nullable: true }) json!: object | null;
  @Column('integer', { array: true, nullable: true }) list!: number[] | null;
  @Column('varbit', { nullable: true }) bits!: string | null;
}

@Entity('scans')
@Access({ read: [ROLE_ADMIN], write: [ROLE_ADMIN] })
class Scan extends Content {}

@Entity('old_scans')
@ExistingTable()
@Access({ read: [ROLE_ADMIN], write: [ROLE_ADMIN] })
class OldScan extends Content {}

let app: TestApp;
beforeAll(async () => {
  const sql = `create table scans (id integer primary key, bytes bytea, text text, json json, list integer[], bits varbit);
    create table old_scans (like scans including all)`;
  app = await startApp({ domain: [Scan, OldScan], sql });
});
beforeEach(() => app.sql('truncate keelson_change_events'));
afterAll(() => app.close());

const digest = (value) => ({
  $sha256: createHash('sha256').update(value).digest('hex'),
  $bytes: Buffer.byteLength(value),
});

test.each(['Scan', 'OldScan'])('a large value of %s is recorded as a digest that shows its changes', async (entity) => {
  const admin = await app.as('admin');
  const [first, second] = [randomBytes(200_000), randomBytes(200_000)];
  const large = {
    text: 'я'.repeat(32_769),
    json: ['x'.repeat(70_000)],
    list: Array(40_000).fill(1),
    bits: '10'.repeat(40_000),
  };
  const small = { bytes: 'AAE=', text: 'я'.repeat(32_768), json: { a: null }, list: [1], bits: null };
  await saved(admin, entity, add({ id: 1, bytes: first.toString('base64'), ...large }));
  await saved(admin, entity, set({ id: 1, bytes: second.toString('base64') }));
  await saved(admin, entity, set({ id: 1, ...small }));

  const rest = {
    id: 1,
    text: digest(large.text),
    json: digest(JSON.stringify(large.json)),
    list: digest(`{${large.list.join()}}`),
    bits: digest(large.bits),
  };
  expect(await admin.query('select before, after from ChangeEvent')).toEqual([
    { before: null, after: { ...rest, bytes: digest(first) } },
    { before: { ...rest, bytes: digest(first) }, after: { ...rest, bytes: digest(second) } },
    { before: { ...rest, bytes: digest(second) }, after: { id: 1, ...small } },
  ]);
});

test('old events stay by default, and go once a retention is set, with two instances at work', async () => {
  await app.sql(`insert into keelson_change_events (at, username, entity, entity_id, operator)
    select now() - case when n <= 7000 then interval '31 days' else interval '29 days' end, 'a', 'Scan', n, 'ADD'
    from generate_series(1, 7003) n`);
  const left = () => app.sql('select count(*)::int, min(entity_id::int) from keelson_change_events');
  await app.provider(ChangeLogRetention).sweep();
  expect(await left()).toEqual([{ count: 7003, min: 1 }]);

  const settings = { services: { changeLogDays: 30 } };
  const instances = await Promise.all([app.another({ settings }), app.another({ settings })]);
  await Promise.all(instances.map((instance) => instance.provider(ChangeLogRetention).sweep()));
  await Promise.all(instances.map((instance) => instance.close()));
  expect(await left()).toEqual([{ count: 3, min: 7001 }]);
  expect(instances.flatMap(({ logs }) => logs).filter(({ err }) => err)).toEqual([]);
});
