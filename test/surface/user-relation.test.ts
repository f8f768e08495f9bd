import { Access, ROLE_USER } from 'keelson';
import { startTestApp, type TestApp } from 'keelson/testing';
import { Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { add, set } from '../support/operations.js';
import { readPage } from '../support/transcript.js';
import { Person } from './person.entity.js';

@Entity('surface_loans')
@Access({ read: [ROLE_USER], write: [{ role: ROLE_USER, where: 'borrower.id = :currentUserId' }] })
class Loan {
  @PrimaryGeneratedColumn('identity') id!: number;
  @ManyToOne(() => Person) borrower!: Person;
}

let app: TestApp;
beforeAll(async () => {
  app = await startTestApp({
    domain: [Person, Loan],
    sql: 'create table surface_loans (id integer generated always as identity primary key, borrower_id integer references users)',
  });
});
afterAll(() => app.close());

test('the manual shows the entity that is run here', () => {
  expect(readPage('docs/access-rules.md')).toContain(readPage('test/surface/person.entity.ts'));
});

test('a second entity on users lets a user set and see the relation, within the rule', async () => {
  const user = app.as('user');
  await user.mutate(Loan, [add({ borrower: { username: 'user' } })]);
  expect(await user.query('select borrower from Loan')).toEqual([{ borrower: { id: 3, username: 'user' } }]);
  await expect(user.mutate(Loan, [add({ borrower: { id: 1 } })])).rejects.toMatchObject({ code: 'forbidden' });
  await expect(user.mutate(Person, [set({ id: 3, username: 'x' })])).rejects.toMatchObject({ code: 'forbidden' });
});

test('a change of a user is logged once', async () => {
  await app.as('admin').mutate('User', [set({ id: 2, enabled: false })]);
  const events = await app.as('admin').query(`select entity, entityId from ChangeEvent where entity != 'Loan'`);
  expect(events).toEqual([{ entity: 'User', entityId: '2' }]);
});
