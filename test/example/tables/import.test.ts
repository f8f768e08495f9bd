import iconv from 'iconv-lite';
import { startApp, type TestApp } from '../../support/harness.js';
import type { HttpClient } from '../../support/http-client.js';
import { workbookOf } from '../../tables/support.js';

let app: TestApp;
let power: HttpClient;

beforeAll(async () => {
  app = await startApp();
  power = await app.as('power');
});
afterAll(() => app.close());
beforeEach(() =>
  app.sql(`
    truncate banks, organizations, accounts, tags, organization_tags restart identity;
    insert into banks (name, note) values ('First', ''), ('Second', 'Note');
    insert into tags (name) values ('red'), ('a; b'), ('blue');
    insert into organizations (name, tax_id, bank_id, owner_id) values ('Twin', '01', 1, 3), ('Twin', null, null, null);
    insert into organization_tags values (1, 1), (1, 2);
    insert into accounts (number, currency, balance, organization_id) values ('007', 'EUR', -5, 1), ('008', 'USD', 12345678901234567.89, 2)`),
);

const send = (target: string, body: string | Buffer, client = power, headers = {}) =>
  client.request('POST', `/api/${target.replace(/\?|$/, '/import$&')}`, { body, headers });
const counts = async (...request: Parameters<typeof send>) => (await send(...request)).body;
const exported = async (query: string, format: string) =>
  (await power.post('/api/query/export', { query, format })).bytes;
const places = ({ body }) => body.errors.map(({ row, column, code }) => [row, column, code]);
const count = async (table: string) => (await app.sql(`select count(*)::int from ${table}`))[0].count;

describe.each(['csv', 'xlsx'])('an export as %s', (format) => {
  test.each([
    ['Bank', '*, organizations.name'],
    ['Organization', '*, bank, parent, tags, accounts'],
    ['Organization', 'id, tags.name, bank.organizations.name'],
    ['Account', '*, organization.name'],
  ])('of %s (%s) changes nothing', async (entity, items) => {
    const file = await exported(`select ${items} from ${entity}`, format);
    expect(await counts(`${entity}?details=true`, file)).toMatchObject({ added: 0, updated: 0, unchanged: 2 });
  });

  test('restores formulas, quotes, backslashes, spaces and negative numbers', async () => {
    const names = ['=1+1', 'a "b" \\ c', "'=1", ' padded ', '-5', 'two\r\nlines'];
    await app.sql(
      `insert into accounts (number, currency, balance, organization_id) select unnest($1::text[]), 'GBP', -5, 1`,
      [names],
    );
    const query = 'select number, currency, balance, organization.id from Account';
    const [before, file] = [await power.query(query), await exported(query, format)];
    await app.sql('delete from accounts');
    expect(await counts('Account', file)).toEqual({ added: 8, updated: 0 });
    expect(await power.query(query)).toEqual(before);
  });

  test('that has gone stale is a conflict', async () => {
    const file = await exported('select * from Organization', format);
    expect(await counts('Organization', 'id,employees\n2,5')).toEqual({ added: 0, updated: 1 });
    const answer = await send('Organization', file);
    expect([answer.status, answer.body.code]).toEqual([409, 'conflict.version']);
    expect(places(answer)).toEqual([[3, 'version', 'conflict.version']]);
  });
});

test.each([
  undefined,
  'application/x-www-form-urlencoded',
  'application/json',
  'text/csv; charset=utf-8',
  'text/plain',
])('the body is the file under the content type %s', async (type) => {
  expect(await counts('Bank', 'name\nThird', power, type ? { 'content-type': type } : {})).toEqual({
    added: 1,
    updated: 0,
  });
});

test('a byte-order mark before id updates rows, and only the changes are logged', async () => {
  expect(await counts('Bank', '\uFEFFid,name,note\n1,First,\n2,Second,\n,Third,')).toEqual({ added: 1, updated: 1 });
  expect((await power.query('select note from Bank')).map(({ note }) => note)).toEqual(['', null, null]);
  const log = await (
    await app.as('admin')
  ).query('select username, operator, entityId from ChangeEvent order by id desc limit 2');
  expect(log).toEqual([
    { username: 'power', operator: 'ADD', entityId: '3' },
    { username: 'power', operator: 'SET', entityId: '2' },
  ]);
});

test('a Russian Excel file, a German one and a workbook give the same row', async () => {
  const files = [
    iconv.encode(
      'Отчёт;;;\r\n\r\nНОМЕР; валюта ;Остаток;Организация: ИНН;\r\n0100;eur;1 234,50;01;\r\n;;;;\r\n',
      'windows-1251',
    ),
    iconv.encode('Nummer\tWährung\torganization.taxId\tbalance\r0100\tEur\t01\t1.234,5', 'utf-16le', { addBOM: true }),
    await workbookOf([['Accounts'], ['Number', 'Currency', 'Balance', 'Organization ID'], ['0100', 'EUR', 1234.5, 1]]),
  ];
  for (const file of files) {
    expect(await counts('Account', file)).toEqual({ added: 1, updated: 0 });
    const saved = await app.sql(
      `delete from accounts where id > 2 returning number, currency, balance, organization_id`,
    );
    expect(saved).toEqual([{ number: '0100', currency: 'EUR', balance: '1234.50', organization_id: 1 }]);
  }
});

test('?key= adds or updates by a unique field, and passes over id', async () => {
  expect(await counts('Bank?key=name', 'id,name,note\n77,Second,New\n1,Third,')).toEqual({ added: 1, updated: 1 });
  expect(await power.query('select id, note from Bank where id > 1')).toEqual([
    { id: 2, note: 'New' },
    { id: 3, note: null },
  ]);
});

test('a last row that looks like totals needs a decision', async () => {
  const file = 'name,employees\nA,1\nB,2\nTotal,3\n,\n';
  expect((await send('Organization', file)).body.errors).toMatchObject([
    { row: 4, code: 'totalsRow', option: 'lastRow' },
  ]);
  expect(await counts('Organization?lastRow=skip', file)).toEqual({ added: 2, updated: 0 });
  expect(await counts('Organization?lastRow=keep', file)).toEqual({ added: 3, updated: 0 });
});

test('an empty cell in a new row gives the default', async () => {
  await send('Organization', 'name,active\nNew,');
  expect(await power.query('select active from Organization where id = 3')).toEqual([{ active: true }]);
});

test('relations are set, cleared and replaced', async () => {
  expect(await counts('Organization', 'id,bank.name,tags\n1,,blue;red\n2,Second,')).toEqual({ added: 0, updated: 2 });
  expect(await power.query('select bank.id, tags.id from Organization')).toEqual([
    { bank: null, tags: [{ id: 1 }, { id: 3 }] },
    { bank: { id: 2 }, tags: [] },
  ]);
  expect(await counts('Organization', 'id,tags\n1,blue; red; red')).toEqual({ added: 0, updated: 0 });
});

test('a row may refer to one that the same file adds', async () => {
  expect(await counts('Organization', 'name,parent.name\nC,B\nA,\nB,A')).toEqual({ added: 3, updated: 0 });
  expect(await power.query('select parent.parent.name from Organization where name = "C"')).toEqual([
    { parent: { parent: { name: 'A' } } },
  ]);
});

test.each([
  ['Bank', 'name,ntoe\na,b', [[1, 'ntoe', 'unknownColumn']]],
  ['Bank', '\uFEFFname,note\na,b\n\uFEFFname,note\nc,d', [[3, undefined, 'repeatedHeader']]],
  ['Bank', 'name,Name\na,b', [[1, 'Name', 'repeatedColumn']]],
  [
    'Bank',
    'name,note\na\nb,c,d',
    [
      [2, undefined, 'shortRow'],
      [3, 'C', 'extraCell'],
    ],
  ],
  [
    'Bank',
    'id,name\n1,a\n1,b\n99999999999,c\nx,d',
    [
      [3, 'id', 'repeatedKey'],
      [4, 'id', 'noSuchRow'],
      [5, 'id', 'notANumber'],
    ],
  ],
  ['Bank', 'id,name\n,new\n3,guess', [[3, 'id', 'noSuchRow']]],
  ['Bank?key=note', 'name,note\na,b', [[undefined, undefined, 'notAKey']]],
  ['Bank?key=name', 'note\nb', [[undefined, undefined, 'missingKey']]],
  ['Bank?key=name', 'name\na\0b', [[2, 'name', 'type']]],
  ['Organization?key=taxId', 'name,taxId\na,', [[2, 'taxId', 'emptyKey']]],
  ['Organization', 'createdAt\n2020-01-01', [[1, undefined, 'nothingToImport']]],
  [
    'Organization',
    'name,employees\n"a\nb",1\n\nc,many\n,2',
    [
      [4, 'employees', 'notANumber'],
      [5, 'name', 'required'],
    ],
  ],
  ['Organization', 'name,bank.name\na,Third', [[2, 'bank.name', 'unknownReference']]],
  [
    'Organization',
    'name,parent.name\na,Twin\nb,c\nc,b',
    [
      [2, 'parent.name', 'ambiguousReference'],
      [3, 'parent.name', 'unknownReference'],
      [4, 'parent.name', 'unknownReference'],
    ],
  ],
  ['Organization', 'id,bank.id,bank.name\n1,1,Second', [[2, 'bank.name', 'contradictoryReference']]],
  ['Account', 'id,balance\n1,"1,234"', [[2, 'balance', 'ambiguousNumber']]],
])('%s refuses %j and saves nothing', async (target, file, expected) => {
  const state = () =>
    power
      .query('select *, bank, accounts from Organization')
      .then(async (rows) => [rows, await power.query('select * from Bank')]);
  const before = await state();
  const answer = await send(target, file);
  expect([answer.status, answer.body.code]).toEqual([400, 'import.invalid']);
  expect(places(answer)).toEqual(expected);
  expect(answer.text).not.toMatch(/\{\{|"detail":"import\./);
  expect(await state()).toEqual(before);
});

test('an unknown column gets a suggestion in the language of the request, and can be ignored', async () => {
  const { body } = await send('Bank?lang=de', 'name,Ntoe\na,b');
  expect(body).toMatchObject({ suggestion: 'note', detail: expect.stringContaining('Zeile 1, Spalte „Ntoe“') });
  expect(await counts('Bank?ignore=ntoe', 'name,Ntoe\na,b')).toEqual({ added: 1, updated: 0 });
});

test('a conflict in a late batch names its row and undoes the earlier ones', async () => {
  const names = Array.from({ length: 4500 }, (_, at) => `Bank ${at}`);
  const answer = await send('Bank', ['name', ...names, 'Bank 7'].join('\n'));
  expect([answer.status, ...places(answer)]).toEqual([409, [4502, 'name', 'conflict.unique']]);
  expect(await count('banks')).toBe(2);
});

test('a file full of errors lists the first hundred', async () => {
  const { body } = await send('Organization', `name,employees\n${'a,x\n'.repeat(500)}`);
  expect(body.errors).toHaveLength(100);
});

test('validateOnly counts and saves nothing, and a misspelling of it saves nothing either', async () => {
  expect(await counts('Bank?validateOnly=true', 'id,name\n1,One\n,Third')).toEqual({ added: 1, updated: 1 });
  expect((await send('Bank?validateonly=true', 'name\nThird')).status).toBe(400);
  expect(await power.query('select name from Bank')).toEqual([{ name: 'First' }, { name: 'Second' }]);
});

test('the same Idempotency-Key gets the first answer, and is refused for another file', async () => {
  const key = { 'idempotency-key': 'import-1' };
  const answers = await Promise.all([1, 2, 3].map(() => counts('Organization', 'name\nOnce', power, key)));
  expect(answers).toEqual(Array(3).fill({ added: 1, updated: 0 }));
  expect((await send('Organization', 'name\nOther', power, key)).status).toBe(400);
  expect(await count('organizations')).toBe(3);
});

test('access rules hold', async () => {
  const user = await app.as('user');
  expect((await send('Bank', 'name\na', app)).status).toBe(401);
  expect((await send('Bank', 'name\na', user)).status).toBe(403);
  expect((await send('User', 'username\na', user)).status).toBe(404);
  expect((await send('Nothing', 'name\na', user)).status).toBe(404);
  expect(await counts('Organization', 'id,name\n1,Mine', user)).toEqual({ added: 0, updated: 1 });
  const other = await send('Organization', 'id,name\n1,Still mine\n2,Theirs', user);
  expect([other.status, other.body.errors[0].row]).toEqual([403, 3]);
  expect((await send('Organization', 'name\nNew', user)).status).toBe(403);
  for (const header of ['taxId', 'taxIt', 'ИНН', 'owner.id']) {
    const { body } = await send('Organization', `id,${header}\n1,01`, user);
    expect([body.errors[0].code, body.suggestion]).toEqual(['unknownColumn', expect.not.stringMatching(/taxId|owner/)]);
  }
});

test('a password is set by a filled cell and left alone by an empty one', async () => {
  const admin = await app.as('admin');
  const file = (password: string) => `username,password,authorities\nnewcomer,${password},ROLE_USER`;
  expect(await counts('User?key=username', file('a long enough secret'), admin)).toEqual({ added: 1, updated: 0 });
  expect(await counts('User?key=username', file(''), admin)).toEqual({ added: 0, updated: 0 });
  expect(await (await app.logIn('newcomer', 'a long enough secret')).query('select id from Bank')).toHaveLength(2);
});

test('a value that equals the only heading is a row', async () => {
  expect(await counts('Bank', 'name\nname')).toEqual({ added: 1, updated: 0 });
});

test.each([
  ['windows-1250', 'windows-1250', 'Łódź'],
  ['"Shift_JIS"', 'shift_jis', '東京'],
  ['windows-1251', 'utf-8', 'Маяк'],
  ['ISO-8859-1', 'windows-1251', 'Маяк'],
  ['UTF-8', 'windows-1252', 'Crédit'],
])('a file that is declared as %s and written in %s keeps %s', async (charset, encoding, name) => {
  await send('Bank', iconv.encode(`name\n${name}`, encoding), power, {
    'content-type': `text/csv; charset=${charset}`,
  });
  expect(await app.sql('select name from banks where id > 2')).toEqual([{ name }]);
});
