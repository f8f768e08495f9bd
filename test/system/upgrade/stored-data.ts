import { runSql } from '../../support/database.js';
import type { Answer, HttpClient } from '../../support/http-client.js';

export const user = { username: 'jörg', password: 'a long pass phrase, ещё' };
export const client = { client_id: 'shop', client_secret: 'the secret of the shop, long enough to be accepted' };

export function ok({ status, text, body }: Answer) {
  if (status !== 200) throw new Error(`The answer was ${status}: ${text}`);
  return body;
}

export const grant = (server: HttpClient, form: Record<string, string>) =>
  server.request('POST', '/oauth/token', { form: { ...client, ...form } });

export const bearer = (server: HttpClient, token: string) => server.with({ authorization: `Bearer ${token}` });

export const add = (caller: HttpClient, entity: string, operand: object, headers = {}) =>
  caller.post(`/api/${entity}/mutate`, { operations: [{ operator: 'ADD', operand }] }, { headers });

/** Sent to the release and again after the upgrade, with one key. */
export const addCountryOnce = (caller: HttpClient) =>
  add(caller, 'Country', { code: 'IS', name: 'Ísland' }, { 'idempotency-key': 'first-country' });

/** Each has rows to answer with, from the example, the generator's output or the docs' examples. */
const queries = [
  `select *, initials(name) as initials, owner.username, accounts.* from Organization where name = 'Ærø Werft'`,
  'select *, country.*, tags.name from Shipment',
  'select * from Memo',
  'select *, albums.* from Artist',
  'select * from AlbumCount',
  'select username, authorities.name from User',
  'select * from ChangeEvent order by id desc limit 20',
];

export const answers = (caller: HttpClient) => Promise.all(queries.map((query) => caller.query(query)));

/** Uses the release as its users would, and returns what they would still hold after an upgrade. */
export async function storeData(server: HttpClient) {
  const tokens = ok(await grant(server, { grant_type: 'password', ...user }));
  const clientToken = ok(await grant(server, { grant_type: 'client_credentials' })).access_token;
  const revokedToken = ok(await grant(server, { grant_type: 'password', scope: 'read', ...user })).access_token;
  ok(await server.request('POST', '/oauth/revoke', { form: { ...client, token: revokedToken } }));

  const form = { j_username: user.username, j_password: user.password, 'remember-me': 'on' };
  const login = await server.request('POST', '/auth/j_spring_security_check', { form });
  const cookies = (login.headers['set-cookie'] ?? []).map((cookie) => cookie.split(';')[0]);
  const rememberMe = cookies.filter((cookie) => cookie.startsWith('remember-me=')).join('; ');
  const session = cookies.filter((cookie) => cookie !== rememberMe).join('; ');

  const caller = bearer(server, tokens.access_token);
  const countryAnswer = ok(await addCountryOnce(caller));
  const [tag] = ok(await add(caller, 'Tag', { name: 'хрупкое' })).value;
  const values = { serial: '9007199254740993', price: '12345678.91', weight: 0.1, paid: true, due: '2026-02-28' };
  const more = {
    at: '23:59:00',
    seen: '2026-03-29T01:30:00.123Z',
    note: 'a\t"b"\n\\',
    extra: { list: [1, null, 'x'] },
  };
  const links = { country: { code: 'IS' }, tags: [{ id: tag.id }] };
  ok(await add(caller, 'Shipment', { state: 'open', ...values, ...more, ...links }));
  ok(await add(caller, 'Memo', { authorId: 1, text: 'Kept', review: 'Hidden from users' }));
  const accounts = ['UP-1', 'UP-2'].map((number) => ({ number, currency: 'EUR', balance: '12345678901234567.89' }));
  const [organization] = ok(await add(caller, 'Organization', { name: 'Ærø Werft', accounts })).value;
  const [from, to] = organization.accounts.map(({ id }) => id);
  const transfer = { from, to, amount: '0.01' };
  ok(await caller.post('/api/Account/transfer', transfer));

  const held = { tokens, clientToken, revokedToken, session, rememberMe };
  return { ...held, countryAnswer, organization, transfer, answers: await answers(caller) };
}

/** The columns of every table. The record of migrations is left out, since an upgrade may rewrite it. */
export function columnsOf(url: string) {
  return runSql(
    url,
    `select attrelid::regclass::text as name, string_agg(quote_ident(attname), ', ' order by attnum) as columns
     from pg_attribute join pg_class on oid = attrelid
     where relnamespace = 'public'::regnamespace and relkind = 'r' and attnum > 0 and not attisdropped
       and relname <> 'keelson_migrations'
     group by attrelid`,
  );
}

/** Every row as text, in those columns only, so that a later migration may add others. */
export async function rowsOf(url: string, tables: Awaited<ReturnType<typeof columnsOf>>) {
  const rows: Record<string, string[]> = {};
  for (const { name, columns } of tables) {
    rows[name] = (await runSql(url, `select row(${columns})::text from ${name}`)).map(({ row }) => row).sort();
  }
  return rows;
}
