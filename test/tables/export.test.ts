import { request, type IncomingMessage } from 'node:http';
import { connect } from 'node:net';
import { eventually } from '../support/eventually.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { samples } from './samples.js';
import { loadWorkbook } from './support.js';

const formats = ['csv', 'xlsx', 'ndjson', 'html'];
/** Far more than sockets buffer, even when packed. */
const endless = 'select code, position, sample.words from Line';
const words = `=1+1, "a" \\ <b>`;

let app: TestApp;
let user: HttpClient;

beforeAll(async () => {
  app = await startApp({
    domain: samples.domain,
    sql: `${samples.sql};
      insert into samples (words, exact) values ('${words}', -5), (null, null);
      insert into lines values ('a', 1, -1, 1), ('b', 2, null, 1), ('c', 3, 3, 1);
      insert into samples (words) select string_agg(md5(n::text), '') from generate_series(1, 1000) n;
      insert into lines select md5(n::text), n, n, 3 from generate_series(1, 20000) n`,
    settings: { query: { maxRows: 100 }, database: { exportConnections: 1, maxWaitSeconds: 1 } },
  });
  user = await app.as('user');
});
afterAll(() => app.close());

const download = (query: string, format: string) => user.post('/api/query/export', { query, format });

/** Starts a download and reads nothing of it. */
function begin(format: string, client = user) {
  const headers = { ...client.headers, 'content-type': 'application/json' };
  return new Promise<IncomingMessage>((resolve, reject) => {
    const sent = request(`${client.url}/api/query/export`, { method: 'POST', headers }, resolve);
    sent.on('error', reject).end(JSON.stringify({ query: endless, format }));
  });
}

async function openCursors() {
  const sessions = await app.sql(
    `select 1 from pg_stat_activity where datname = current_database() and query like 'fetch %'`,
  );
  return sessions.length;
}

describe('formats', () => {
  const query = 'select words, lines.amount, exact, lines.code from Sample where id < 3';

  test('csv', async () => {
    const { text, headers } = await download(query, 'csv');
    expect(text).toBe(
      `\uFEFFwords,lines.amount,exact,lines.code\r\n"'=1+1, ""a"" \\ <b>","'-1; ; 3",-5.000,"a; b; c"\r\n,,,\r\n`,
    );
    expect(headers['content-type']).toBe('text/csv; charset=utf-8');
    expect(headers['content-disposition']).toBe('attachment; filename="Sample.csv"');
  });

  test('xlsx', async () => {
    const [sheet] = (await loadWorkbook((await download(query, 'xlsx')).bytes)).worksheets;
    expect([1, 2].map((row) => (sheet.getRow(row).values as unknown[]).slice(1))).toEqual([
      ['words', 'lines.amount', 'exact', 'lines.code'],
      [words, '-1; ; 3', -5, 'a; b; c'],
    ]);
  });

  test('ndjson', async () => {
    const lines = (await download(query, 'ndjson')).text.split('\n');
    expect(lines.pop()).toBe('');
    expect(lines.map((line) => JSON.parse(line))).toEqual(await user.query(query));
  });

  test('html', async () => {
    const { text, headers } = await download(query, 'html');
    expect(text).toContain('<td>=1+1, &quot;a&quot; \\ &lt;b&gt;</td><td>-1; ; 3</td>');
    expect(headers['content-security-policy']).toContain("default-src 'none'");
  });

  test.each([
    ['sample.Words, amount, sample.id', 'sample.words,amount,sample.id'],
    ['sample.id, *, sample.big, upper(code), sample.flag as a', 'sample.id,code,position,amount,sample.big,upper,a'],
  ])('columns come in the order of `%s`', async (items, header) => {
    expect((await download(`select ${items} from Line limit 0`, 'csv')).text).toBe(`\uFEFF${header}\r\n`);
  });

  test('no rows give a header, and a row of one null is still a line', async () => {
    expect((await download('select words from Sample where id < 0', 'csv')).text).toBe('\uFEFFwords\r\n');
    expect((await download('select words from Sample where id = 2', 'csv')).text).toBe('\uFEFFwords\r\n""\r\n');
  });

  test('an unknown format is refused', async () => {
    expect((await download(query, 'pdf')).body).toMatchObject({ status: 400, code: 'validation' });
  });
});

test('an export is free of the row limit', async () => {
  expect((await download('select position from Line', 'ndjson')).text.match(/\n/g)).toHaveLength(20_003);
});

test.each(formats)('%s: an early failure is an ordinary error', async (format) => {
  for (const query of ['select nothing from Sample', 'select 1 / (id - 2) as x from Sample']) {
    const { status, headers, body } = await download(query, format);
    expect([status, headers['content-disposition'], body.code]).toEqual([
      400,
      undefined,
      expect.stringMatching(/^query\./),
    ]);
  }
});

const failingLate = 'select code, 1 / (position - 19000) as x from Line order by position';

test.each(formats)('%s: a late failure breaks the download', async (format) => {
  await expect(download(failingLate, format)).rejects.toMatchObject({ code: 'ECONNRESET' });
});

test('a late failure is visible over HTTP/1.0 too, which has no closing chunk', async () => {
  const body = JSON.stringify({ query: failingLate, format: 'csv' });
  const socket = connect(Number(new URL(app.url).port), '127.0.0.1');
  const headers = `authorization: ${user.headers.authorization}\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
  socket.write(`POST /api/query/export HTTP/1.0\r\n${headers}\r\n\r\n${body}`);
  await expect(socket.toArray()).rejects.toMatchObject({ code: 'ECONNRESET' });
});

test.each(formats)('%s: a client that leaves frees its connection', async (format) => {
  const response = await begin(format);
  expect(await openCursors()).toBe(1);
  response.destroy();
  await eventually(async () => expect(await openCursors()).toBe(0));
  expect((await download('select id from Sample', format)).status).toBe(200);
});

test('exports cannot take the connections of queries', async () => {
  const response = await begin('csv');
  expect((await download('select id from Sample', 'csv')).status).toBe(503);
  expect(await user.query('select id from Sample')).toHaveLength(3);
  response.destroy();
});

test('a client that stalls loses its connection, and sees that', async () => {
  const impatient = await app.another({ settings: { database: { exportStallSeconds: 1 } } });
  try {
    const response = await begin('csv', await impatient.as('user'));
    const broken = new Promise((resolve) => response.on('error', resolve));
    await eventually(() =>
      expect(impatient.logs).toContainEqual(expect.objectContaining({ msg: 'export broken off' })),
    );
    await eventually(async () => expect(await openCursors()).toBe(0));
    response.resume();
    expect(await broken).toMatchObject({ code: 'ECONNRESET' });
  } finally {
    await impatient.close();
  }
});
