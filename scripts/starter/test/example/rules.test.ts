import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { startTestApp, type TestApp } from 'keelson/testing';
import { Account } from '../../src/domain/example/account.entity.js';
import { Organization } from '../../src/domain/example/organization.entity.js';

// The whole application, on a throw-away database with the users admin, power and user.
let app: TestApp;
beforeAll(async () => {
  app = await startTestApp();
});
afterAll(() => app.close());

// To test a rule, send the same request as someone whom it lets in and as someone whom it keeps out.
test('a user reads only the accounts of their own organizations, and adds none', async () => {
  const owner = { id: await app.addUser('alice') };
  const accounts = [{ number: 'A-1', currency: 'EUR' }];
  await app.as('admin').mutate(Organization, [{ operator: 'ADD', operand: { name: 'Acme', owner, accounts } }]);

  expect(await app.as('alice').query('select number from Account')).toEqual([{ number: 'A-1' }]);
  expect(await app.as('user').query('select number from Account')).toEqual([]);

  const operand = { number: 'A-2', currency: 'EUR', organization: { id: 1 } };
  await expect(app.as('alice').mutate(Account, [{ operator: 'ADD', operand }])).rejects.toMatchObject({
    code: 'forbidden',
  });
});
