import { rmSync } from 'node:fs';
import {
  startEmbeddedPostgres,
  type EmbeddedPostgres,
} from '../../../src/platform/database/embedded/embedded-postgres.js';
import { runSql } from '../../support/database.js';
import { eventually } from '../../support/eventually.js';
import type { HttpClient } from '../../support/http-client.js';
import { crash, freeze } from '../../support/postgres-faults.js';
import { keelson, logIn, scratchFolder, stopProcesses } from '../../support/server-process.js';

const BATCH = 20;
const dataDir = scratchFolder();
let postgres: EmbeddedPostgres;

beforeAll(async () => (postgres = await startEmbeddedPostgres({ dataDir })));
afterEach(stopProcesses);
afterAll(async () => {
  await postgres.stop();
  rmSync(dataDir, { recursive: true });
});

async function serve() {
  const server = keelson(['serve'], { ENV: 'dev', DATABASE_URL: postgres.url });
  return { server, power: await logIn(await server.client(), 'power') };
}

/** Four clients send batches of banks, each until its first failure. */
async function startWriting(client: HttpClient, run: string) {
  const acknowledged: string[] = [];
  const write = async (writer: number) => {
    for (let round = 0; ; round++) {
      const note = `${run} ${writer}.${round}`;
      const operations = Array.from({ length: BATCH }, (_, row) => ({
        operator: 'ADD',
        operand: { name: `${note}.${row}`, note },
      }));
      const answer = await client.post('/api/Bank/mutate', { operations }).catch(() => undefined);
      if (answer?.status !== 200) return answer?.status;
      acknowledged.push(note);
    }
  };
  const failures = Promise.all([1, 2, 3, 4].map(write));
  await eventually(() => expect(acknowledged.length).toBeGreaterThan(20));
  return { acknowledged, failures };
}

async function expectWholeBatches(run: string, acknowledged: string[]) {
  const sql = `select note, count(*)::int from banks where note like $1 || '%' group by note`;
  const stored = await runSql(postgres.url, sql, [run]);
  expect(stored.map(({ note }) => note)).toEqual(expect.arrayContaining(acknowledged));
  expect(stored.filter(({ count }) => count !== BATCH)).toEqual([]);
}

async function statuses(client: HttpClient) {
  const answers = await Promise.all([
    client.get('/health/live'),
    client.get('/health/ready'),
    client.post('/api/query', { query: 'select id from Bank limit 1' }),
    client.post('/api/query/export', { query: 'select id from Bank limit 1', format: 'csv' }),
  ]);
  return answers.map(({ status }) => status);
}

const [WELL, AWAY] = [
  [200, 200, 200, 200],
  [200, 503, 503, 503],
];

test('kill -9 of the application loses no acknowledged write and leaves no half batch', async () => {
  const { server, power } = await serve();
  const { acknowledged, failures } = await startWriting(power, 'application');
  await server.stop('SIGKILL');
  await failures;
  await expectWholeBatches('application', acknowledged);
});

test('nor does kill -9 of PostgreSQL: the answer is 503 until it is back', async () => {
  const { power } = await serve();
  const { acknowledged, failures } = await startWriting(power, 'database');
  const restart = await crash(postgres);
  try {
    expect(await failures).toEqual([503, 503, 503, 503]);
    expect(await statuses(power)).toEqual(AWAY);
  } finally {
    restart();
  }
  await eventually(async () => expect(await statuses(power)).toEqual(WELL));
  await expectWholeBatches('database', acknowledged);
});

test('a database that falls silent gives 503 too, not a wait without end', async () => {
  const { power } = await serve();
  expect(await statuses(power)).toEqual(WELL);
  const thaw = await freeze(postgres);
  try {
    expect(await statuses(power)).toEqual(AWAY);
  } finally {
    thaw();
  }
  await eventually(async () => expect(await statuses(power)).toEqual(WELL));
});
