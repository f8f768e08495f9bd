import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { add, mutate, refusal, remove, saved, set } from '../support/operations.js';

let app: TestApp;
let admin: HttpClient;
const password = 'correct horse battery';
const roles = (...names: string[]) => names.map((name) => ({ name: `ROLE_${name}` }));

beforeAll(async () => {
  app = await startApp({ domain: [] });
  admin = await app.as('admin');
});
afterAll(() => app.close());

test('a new user can log in, and neither their password nor its hash is ever shown', async () => {
  const [row] = await saved(admin, 'User', add({ username: 'ann', password, authorities: roles('USER') }));
  expect(row).toEqual({ id: 4, username: 'ann', enabled: true, authorities: [{ id: 2 }] });
  const ann = await app.logIn('ann', password);
  expect((await ann.get('/api/auth/check')).body.authorities).toEqual(['ROLE_USER']);

  await saved(admin, 'User', set({ id: 4, password: `${password}!` }));
  expect((await ann.get('/api/auth/check')).status).toBe(401);
  await app.logIn('ann', `${password}!`);

  expect(await app.sql(`select password from users where username = 'ann'`)).toEqual([
    { password: expect.stringMatching(/^\$argon2id\$/) },
  ]);
  const events = await app.sql('select * from keelson_change_events order by id');
  expect(events.map(({ operator }) => operator)).toEqual(['ADD', 'SET']);
  expect(JSON.stringify([events, app.logs])).not.toMatch(/argon2|horse/);
});

test('a change of roles, and disabling, hold at once', async () => {
  const user = await app.logIn('user');
  await user.get('/api/auth/check');
  await saved(admin, 'User', set({ id: 3, authorities: roles('POWER_USER') }));
  expect((await user.get('/api/auth/check')).body.authorities).toEqual(['ROLE_POWER_USER']);
  await saved(admin, 'User', set({ id: 3, enabled: false }));
  expect((await user.get('/api/auth/check')).status).toBe(401);
});

test.each([
  [{ username: 'bob' }, '400 validation [0].password'],
  [{ username: 'bob', password: 'short' }, '400 validation [0].password'],
  [{ username: 'client:demo-client', password }, '400 validation [0].username'],
  [{ username: 'admin', password }, '409 conflict.unique [0].username'],
  [{ username: 'bob', password, authorities: roles('KING') }, '409 conflict.reference [0].authorities[0]'],
])('ADD %j is refused', async (operand, expected) => {
  expect(refusal(await mutate(admin, 'User', [add(operand)]))).toBe(expected);
});

test.each([remove({ id: 1 }), set({ id: 1, enabled: false }), set({ id: 1, authorities: roles('USER') })])(
  'the last administrator stays: %j',
  async (operation) => {
    const answer = await mutate(admin, 'User', [operation]);
    expect([refusal(answer), answer.body.detail]).toEqual([
      '400 validation [0]',
      expect.stringContaining('last enabled administrator'),
    ]);
  },
);

test('of two administrators who are demoted at once, one stays', async () => {
  await app.sql(`update oauth_client_details set authorities = 'ROLE_ADMIN' where client_id = 'demo-client'`);
  const form = { grant_type: 'client_credentials', client_id: 'demo-client', client_secret: 'demo-client-secret' };
  const robot = app.with({
    authorization: `Bearer ${(await app.request('POST', '/oauth/token', { form })).body.access_token}`,
  });
  for (let round = 0; round < 5; round++) {
    await saved(robot, 'User', ...[1, 2].map((id) => set({ id, authorities: roles('ADMIN') })));
    const answers = await Promise.all([1, 2].map((id) => mutate(robot, 'User', [set({ id, authorities: [] })])));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400]);
  }
});
