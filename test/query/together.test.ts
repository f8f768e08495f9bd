import { defineFunction, Queries } from '../../src/query/index.js';
import { eventually } from '../support/eventually.js';
import { startApp, type TestApp } from '../support/harness.js';
import { library } from './support/library.js';

const trip = defineFunction({ name: 'trip', parameters: [], returns: 'text', sql: () => 'now()::text' });
const rows = `insert into shelves (id, label, open, keeper_id) select n, 'of ' || n, false, n from generate_series(1, 3) n`;

let app: TestApp;
beforeAll(async () => {
  app = await startApp({ domain: [...library.domain, trip], sql: library.sql + rows });
});
afterAll(() => app.close());

test('callers whose queries share a round trip each stay under their own row rule', async () => {
  const ask = (userId: number | null) => {
    const caller = { userId, username: 'someone', clientId: null, roles: ['ROLE_USER'], scopes: [] };
    return app.provider(Queries).rows({ caller, transaction: null }, { query: 'select label, trip() from Shelf' });
  };
  const answers = await eventually(async () => {
    for (let run = 0; run < 16; run++) await ask(1);
    const together = await Promise.all([2, null, 3, 1].map(ask));
    expect(new Set(together.flat().map((row) => row.trip)).size).toBe(1);
    return together;
  });
  expect(answers.map((shelves) => shelves.map((row) => row.label))).toEqual([['of 2'], [], ['of 3'], ['of 1']]);
});
