import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';

let app: TestApp;
let user: HttpClient;

beforeAll(async () => {
  app = await startApp();
  user = await app.as('user');
});
afterAll(() => app.close());

const set = (fields: object) => ({ operations: [{ operator: 'SET', operand: { id: 1, ...fields } }] });

test.each([
  ['query', { query: 'select bank_id from Organization' }, 'bank'],
  ['query', { query: 'select id from Bank', parms: {} }, 'params'],
  ['Bank/get', { predicates: [{ field: 'id', operator: 'IN', value: [1] }] }, 'values'],
  ['Organization/mutate', { ...set({}), validateonly: true }, 'validateOnly'],
  ['Organization/mutate', set({ employes: 1 }), 'employees'],
  ['bank/get', {}, 'Bank'],
  ['Organisations/mutate', set({}), 'Organization'],
])('%s with %j suggests %s', async (route, sent, suggestion) => {
  const { body } = await user.post(`/api/${route}`, sent);
  expect(body).toMatchObject({ suggestion, detail: expect.stringMatching(`Did you mean "?${suggestion}`) });
});

test.each([
  ['query', { query: 'select id Bank' }, 'query.syntax'],
  ['query', { query: 'select owner_id from Organization' }, 'query.unknownField'],
  ['Organization/mutate', set({ taxid: '1' }), 'validation'],
  ['User/get', {}, 'notFound'],
  ['Users/get', {}, 'notFound'],
])('%s with %j suggests nothing unlikely or hidden', async (route, sent, code) => {
  const { body } = await user.post(`/api/${route}`, sent);
  expect(body.code).toBe(code);
  expect(body.suggestion ?? '').not.toMatch(/^(and|owner|taxId|User)$/);
});

test('a bad value in a selector is named by its place in the body', async () => {
  const { body } = await user.post('/api/Bank/get', {
    predicates: [{ field: 'id', operator: 'EQUALS', values: ['x'] }],
  });
  expect(body.detail).toMatch(/^predicates\[0\]\.values does not fit/);
});
