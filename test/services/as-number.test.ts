import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Access, AsNumber, ROLE_ADMIN } from '../../src/catalog/index.js';
import { startApp, type TestApp } from '../support/harness.js';

@Entity('meters')
@Access({ read: [ROLE_ADMIN], write: [ROLE_ADMIN] })
class Meter {
  @PrimaryColumn('bigint') @AsNumber() id: string;
  @Column('bigint') reading: string;
}

let app: TestApp;
beforeAll(async () => {
  app = await startApp({
    domain: [Meter],
    sql: 'create table meters (id bigint primary key, reading bigint not null)',
  });
});
afterAll(() => app.close());

const add = async (id: unknown) =>
  (await app.as('admin')).post('/api/Meter/mutate', { operations: [{ operator: 'ADD', operand: { id, reading: 7 } }] });

test('a bigint shown as a number is one in answers and in the change log, whose own key is one too', async () => {
  const row = { id: 5_000_000_000, reading: '7' };
  expect((await add(row.id)).body).toEqual({ value: [row] });
  const admin = await app.as('admin');
  expect(await admin.query('select * from Meter where id = :id', row)).toEqual([row]);
  expect(await admin.query('select id, after from ChangeEvent')).toEqual([{ id: 1, after: row }]);
});

test('it takes no value that a number would round', async () => {
  expect((await add('9007199254740993')).body.errors).toMatchObject([{ path: 'operations[0].operand.id' }]);
});
