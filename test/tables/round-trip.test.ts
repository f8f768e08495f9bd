import pg from 'pg';
import { eventually } from '../support/eventually.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { samples } from './samples.js';
import { workbookOf } from './support.js';

let app: TestApp;
let user: HttpClient;

beforeAll(async () => {
  app = await startApp({
    ...samples,
    settings: { import: { maxBytes: 2 ** 16, maxRows: 300, maxUnpackedBytes: 2 ** 17 } },
  });
  user = await app.as('user');
});
afterAll(() => app.close());
beforeEach(() =>
  app.sql(`
    truncate samples, lines restart identity;
    insert into samples (words, big, exact, rough, flag, born, opens, seen, local, token, extra, list, bytes) values
      ('@x', 9007199254740993, 1.234, 0.30000000000000004, true, '2020-02-29', '09:05:00.25', '2020-03-29 01:30:00.123Z',
        '1850-01-01 10:00', gen_random_uuid(), '{"b": [1, "=2"], "a": null}', '{a,"b,c",NULL}', '\\xfbff'),
      (' ', -1, -123456789012345678901.125, -1e300, false, '0044-03-15', '00:00', '2020-01-01Z', '2020-01-01', null, '"text"', '{}', null),
      ('0171', null, null, null, null, null, null, null, null, null, '-5', null, null)`),
);

const send = (entity: string, body: string | Buffer) => user.request('POST', `/api/${entity}/import`, { body });
const exported = async (query: string, format: string) =>
  (await user.post('/api/query/export', { query, format })).bytes;

describe.each(['csv', 'xlsx'])('%s', (format) => {
  test('every type is restored', async () => {
    const [before, file] = [
      await app.sql('select samples::text from samples order by id'),
      await exported('select * from Sample', format),
    ];
    await app.sql('truncate samples cascade; insert into samples (id) values (1), (2), (3)');
    expect((await send('Sample', file)).body).toEqual({ added: 0, updated: 3 });
    expect(await app.sql('select samples::text from samples order by id')).toEqual(before);
  });

  test('rare values, and those that a file cannot carry exactly, count as unchanged', async () => {
    await app.sql(`
      insert into samples (words, exact, rough, born, opens, seen, extra, bytes)
      values ('', 'NaN', '-Infinity', 'infinity', '24:00', '2020-01-01 10:00:00.123999Z', '[9007199254740993]', ''),
        (null, null, null, '0044-03-15 BC', null, 'infinity', 'null', null)`);
    expect((await send('Sample', await exported('select * from Sample', format))).body).toEqual({
      added: 0,
      updated: 0,
    });
  });
});

test('an export spells instants as a query does', async () => {
  const instants = [
    '2020-01-01',
    '2020-01-01 10:00:00.5',
    '2020-01-01 10:00:00.00012',
    '12020-01-01',
    '0044-03-15 BC',
    'infinity',
  ];
  await app.sql(`insert into samples (seen, local) select t, t from unnest($1::timestamp[]) t`, [instants]);
  const query = 'select id, seen, local from Sample';
  const lines = (await user.query(query)).map((row) => `${Object.values(row).join()}\r\n`);
  expect(String(await exported(query, 'csv'))).toBe(`\uFEFFid,seen,local\r\n${lines.join('')}`);
});

test('a key of several columns adds and updates', async () => {
  const file = (amount: number) =>
    ['code,position,amount', ...Array.from({ length: 250 }, (_, at) => `0${at % 7},${at},${at < 3 ? amount : 0}`)].join(
      '\n',
    );
  expect((await send('Line', file(1))).body).toEqual({ added: 250, updated: 0 });
  expect((await send('Line', file(2))).body).toEqual({ added: 0, updated: 3 });
});

test('a number is not rounded to fit its field', async () => {
  const { body } = await send('Sample', 'exact\n0.1234');
  expect(body).toMatchObject({ code: 'import.invalid', errors: [{ path: 'A2', row: 2, column: 'exact' }] });
});

test('a file past a limit gets 413', async () => {
  const repeated = Array.from({ length: 100 }, () => ['a'.repeat(10_000)]);
  const files = [
    `words\n${'a'.repeat(2 ** 16)}`,
    `words\n${'a\n'.repeat(301)}`,
    await workbookOf([['words'], ...repeated]),
  ];
  for (const file of files) expect((await send('Sample', file)).body).toMatchObject({ status: 413, code: 'tooLarge' });
  expect((await send('Sample', `words\n${'a\n\n'.repeat(300)}`)).body).toEqual({ added: 300, updated: 0 });
});

test('no body is an empty file, and a header alone imports nothing', async () => {
  expect((await user.request('POST', '/api/Sample/import')).body).toMatchObject({ errors: [{ code: 'empty' }] });
  expect((await send('Sample', 'words\n')).body).toEqual({ added: 0, updated: 0 });
});

test('an import whose client has gone saves nothing', async () => {
  const sessions = (where: string) =>
    app.sql(`select 1 from pg_stat_activity where datname = current_database() and ${where}`);
  const blocker = new pg.Client(app.databaseUrl);
  await blocker.connect();
  await blocker.query('begin; lock samples in share mode');
  const leaving = new AbortController();
  const sent = user.request('POST', '/api/Sample/import', { body: 'words\nlate', signal: leaving.signal });
  await eventually(async () => expect(await sessions(`wait_event = 'relation'`)).toHaveLength(1));
  leaving.abort();
  await expect(sent).rejects.toThrow();
  // By the time this is answered, the server has seen the other connection close.
  await user.query('select id from Sample');
  await blocker.end();
  await app.sql('begin; lock samples in exclusive mode; commit');
  expect(await user.query('select id from Sample')).toHaveLength(3);
});
