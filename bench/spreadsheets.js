// Measures a large export beside PostgreSQL's own COPY, and imports of growing size. It needs a built application.
// On its own: node bench/spreadsheets.js [export] [import]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { startEmbeddedPostgres } from '../dist/platform/database/embedded/embedded-postgres.js';

const query = 'select id, name, taxId, foundedOn, employees, active, createdAt, version from Organization';
const copy = `copy (select id, name, tax_id, founded_on, employees, active, created_at, version from organizations order by id)
  to stdout with (format csv, header)`;

/** Median seconds of the export and of COPY, in alternating rounds, and the server's peak memory in MB. */
export function measureExport({ rows = 1_000_000, rounds = 5, format = 'csv' } = {}) {
  return withServer(async ({ database, post, peakMegabytes }) => {
    await database.query(
      `insert into organizations (name, tax_id, founded_on, employees, active)
      select case when n % 10 = 0 then 'Müller, Söhne ' else 'Organization ' end || n, lpad(n::text, 10, '0'),
        date '1950-01-01' + n % 25000, n % 5000, n % 7 > 0
      from generate_series(2, $1::int) n`,
      [rows],
    );
    await database.query('vacuum analyze organizations');
    const [ours, theirs] = [[], []];
    for (let round = 0; round < rounds; round++) {
      theirs.push(await timed(() => database.query(copy)));
      ours.push(
        await timed(async () => {
          const response = await post('/api/query/export', JSON.stringify({ query, format }));
          let lines = 0;
          for await (const chunk of response) for (let at = 0; (at = chunk.indexOf(10, at) + 1);) lines++;
          if (format === 'csv' && lines !== rows + 1) throw new Error(`The export has ${lines} lines.`);
        }),
      );
    }
    const [seconds, copySeconds] = [median(ours), median(theirs)];
    return { format, rows, seconds, copySeconds, ratio: seconds / copySeconds, peakMegabytes: peakMegabytes() };
  });
}

/** Seconds to add the rows of a file and to find them unchanged, and the slowest answer to a query meanwhile. */
export function measureImport({ rows = 500_000 } = {}) {
  const line = (n) => `Organization ${String(n).padEnd(50, '.')};0${n};25.03.1999;${n % 5000};yes;bankname`;
  const file = [
    'name;taxId;foundedOn;employees;active;bank.name',
    ...Array.from({ length: rows }, (_, n) => line(n)),
  ].join('\n');
  return withServer(async ({ post, peakMegabytes }) => {
    const json = async (path, body) => JSON.parse(Buffer.concat(await (await post(path, body)).toArray()));
    const importing = (added) => async () => {
      const answer = await json('/api/Organization/import?key=taxId', bytes);
      if (answer.added !== added || answer.updated !== 0) throw new Error(`The import gave ${JSON.stringify(answer)}.`);
    };
    const bytes = Buffer.from(file);
    let [busy, slowestQuerySeconds] = [true, 0];
    const asking = async () => {
      for (; busy; await sleep(100)) {
        const seconds = await timed(() => json('/api/query', '{"query": "select name from Bank"}'));
        slowestQuerySeconds = Math.max(slowestQuerySeconds, seconds);
      }
    };
    const both = async () => [await timed(importing(rows)), await timed(importing(0))];
    const [[seconds, againSeconds]] = await Promise.all([both().finally(() => (busy = false)), asking()]);
    return {
      rows,
      megabytes: bytes.length / 1e6,
      seconds,
      againSeconds,
      slowestQuerySeconds,
      peakMegabytes: peakMegabytes(),
    };
  });
}

/** A server and a database of its own for each measurement, so that the peak memory is that measurement's. */
async function withServer(measure) {
  const postgres = await startEmbeddedPostgres({ dataDir: null });
  const database = new pg.Client(postgres.url);
  let server;
  try {
    await database.connect();
    await database.query('create database bench_test');
    const url = Object.assign(new URL(postgres.url), { pathname: '/bench_test' }).href;
    server = spawn(process.execPath, [fileURLToPath(new URL('../bin/keelson.js', import.meta.url)), 'serve'], {
      env: { ...process.env, ENV: 'test', DATABASE_URL: url, HOST: '127.0.0.1', PORT: '0' },
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    const post = await loggedIn(await addressOf(server));
    const own = new pg.Client(url);
    await own.connect();
    return await measure({ database: own, post, peakMegabytes: () => peakOf(server.pid) }).finally(() => own.end());
  } finally {
    if (server?.kill()) await once(server, 'exit');
    await database.end();
    await postgres.stop();
  }
}

function addressOf(server) {
  return new Promise((resolve, reject) => {
    let said = '';
    server.stderr.on('data', (text) => /http:\/\/127\.0\.0\.1:\d+/.exec((said += text))?.forEach(resolve));
    server.on('exit', () => reject(new Error(`The server did not start: ${said}`)));
  });
}

async function loggedIn(address) {
  const client = { client_id: 'demo-client', client_secret: 'demo-client-secret' };
  const form = new URLSearchParams({ grant_type: 'password', username: 'power', password: 'power', ...client });
  const { access_token: token } = await (await fetch(`${address}/oauth/token`, { method: 'POST', body: form })).json();
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  return async (path, body) => {
    const [response] = await once(request(address + path, { method: 'POST', headers }).end(body), 'response');
    if (response.statusCode !== 200) throw new Error(`${path} gave ${Buffer.concat(await response.toArray())}`);
    return response;
  };
}

/** Only Linux keeps a process's highest resident size where another can read it. */
function peakOf(pid) {
  if (process.platform !== 'linux') return undefined;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

async function timed(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const wanted = (name) => process.argv.length === 2 || process.argv.includes(name);
  if (wanted('export')) console.log(await measureExport());
  if (wanted('import')) for (const rows of [125_000, 500_000]) console.log(await measureImport({ rows }));
}
