import { startTestApp, type TestApp } from 'keelson/testing';

let app: TestApp;
beforeAll(async () => {
  app = await startTestApp();
});
afterAll(() => app.close());

test('users read the accounts of their own organizations, and add none', async () => {
  const owner = { id: await app.addUser('ann') };
  const accounts = [{ number: 'A-1', currency: 'EUR' }];
  await app.as('admin').mutate('Organization', [{ operator: 'ADD', operand: { name: 'Acme', owner, accounts } }]);

  expect(await app.as('ann').query('select number from Account')).toEqual([{ number: 'A-1' }]);
  expect(await app.as('user').query('select number from Account')).toEqual([]);
  const adding = app.as('ann').mutate('Account', [{ operator: 'ADD', operand: { number: 'A-2' } }]);
  await expect(adding).rejects.toMatchObject({ status: 403, code: 'forbidden' });
});
