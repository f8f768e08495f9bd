import { execSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import type { Call } from '../support/connection.js';
import type { Dataset } from '../support/dataset.js';
import type { Lab } from '../support/lab.js';
import { queries, type QueryName } from '../support/queries.js';
import type { Server } from '../support/server.js';
import { barePath, builders } from './bare-statements.js';

export interface Contender {
  readonly name: string;
  readonly kind: 'bare' | 'keelson' | 'keelson as user' | 'keelson unshared' | 'peer';
  readonly server: Server;
  readonly call: (query: QueryName, id: number) => Call;
  /** Takes the rows out of an answer that is more than their array. */
  readonly rowsOf?: (answer: unknown) => unknown;
}

export async function startContenders(lab: Lab, dataset: Dataset): Promise<Contender[]> {
  const bare = await lab.server('bench/dist/servers/bare.js', dataset);
  const { server, tokens } = await lab.keelson(dataset);
  const unshared = await lab.keelson(dataset, { KEELSON_DATABASE__QUERIES_PER_TRIP: '1' });
  const asking = (token: string) => (query: QueryName, id: number) => ({
    path: '/api/query',
    body: { query: queries[query].text, params: { id } },
    token,
  });
  return [
    ...builders.map((builder): Contender => ({
      name: `Bare, JSON in ${builder}`,
      kind: 'bare',
      server: bare,
      call: (query, id) => ({ path: barePath(query, builder), body: { id } }),
    })),
    { name: 'Keelson', kind: 'keelson', server, call: asking(tokens.power) },
    { name: 'Keelson as `user`', kind: 'keelson as user', server, call: asking(tokens.user) },
    { name: 'Keelson, no shared trips', kind: 'keelson unshared', server: unshared.server, call: asking(tokens.power) },
    ...(lab.options.peers ? await startPeers(lab, dataset) : []),
  ];
}

const fields = 'id name bank: bankByBankId { id name note }';
const accounts = 'accounts: accountsByOrganizationIdList(orderBy: ID_ASC) { id number currency balance version }';
const ofBank = 'allOrganizationsList(condition: { bankId: $id }, orderBy: ID_ASC';
const graphQl: Record<QueryName, string> = {
  point: `query ($id: Int!) { rows: organizationById(id: $id) { ${fields} } }`,
  page: `query ($id: Int!) { rows: ${ofBank}, first: 100) { ${fields} } }`,
  nested: `query ($id: Int!) { rows: ${ofBank}, first: 50) { ${fields} ${accounts} } }`,
};

const crudPaths: Record<QueryName, (id: number) => string> = {
  point: (id) => `/${id}?join=bank`,
  page: (id) => `?join=bank&filter=bank.id||$eq||${id}&sort=id,ASC&limit=100`,
  nested: (id) => `?join=bank&join=accounts&filter=bank.id||$eq||${id}&sort=id,ASC&limit=50`,
};

async function startPeers(lab: Lab, dataset: Dataset): Promise<Contender[]> {
  installPeers();
  return [
    {
      name: 'PostGraphile 4',
      kind: 'peer',
      server: await lab.server('bench/peers/postgraphile.js', dataset),
      call: (query, id) => ({ path: '/graphql', body: { query: graphQl[query], variables: { id } } }),
      rowsOf: (answer) => [(answer as { data?: { rows: unknown } }).data?.rows ?? answer].flat(),
    },
    {
      name: '@dataui/crud',
      kind: 'peer',
      server: await lab.server('bench/peers/crud.js', dataset),
      call: (query, id) => ({ path: `/organizations${crudPaths[query](id)}` }),
      // It cannot both count organizations in its limit and sort their accounts, so it is spared the sorting.
      rowsOf: (answer) =>
        [answer as { accounts?: { id: number }[] }]
          .flat()
          .map((row) => (row.accounts ? { ...row, accounts: row.accounts.toSorted((a, b) => a.id - b.id) } : row)),
    },
  ];
}

function installPeers(): void {
  const [lock, record] = ['bench/peers/package-lock.json', 'bench/peers/node_modules/.package-lock.json'];
  if (existsSync(record) && statSync(record).mtimeMs >= statSync(lock).mtimeMs) return;
  console.error('Installing the peers...');
  execSync('npm ci --no-audit --ignore-scripts', { cwd: 'bench/peers', stdio: ['ignore', 2, 2] });
}
