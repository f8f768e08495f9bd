import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { startTestApp, type TestApp } from 'keelson/testing';

// The whole application, on a throw-away database with the users admin, power and user.
let app: TestApp;
beforeAll(async () => {
  app = await startTestApp();
});
afterAll(() => app.close());

// To test a rule, send the same request as someone whom it lets in and as someone whom it keeps out.
test('only an administrator reads and changes users', async () => {
  const id = await app.addUser('alice');
  const query = 'select username, enabled from User where id = :id';
  const disable = [{ operator: 'SET', operand: { id, enabled: false } }] as const;

  // What a caller may not read does not exist for them.
  await expect(app.as('user').query(query, { id })).rejects.toMatchObject({ code: 'query.unknownEntity' });
  await expect(app.as('user').mutate('User', disable)).rejects.toMatchObject({ code: 'notFound' });

  await app.as('admin').mutate('User', disable);
  expect(await app.as('admin').query(query, { id })).toEqual([{ username: 'alice', enabled: false }]);
});
