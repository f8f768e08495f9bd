import { hashPassword } from '../../src/auth/passwords/argon2.js';
import type { TestApp } from '../support/harness.js';
import { HttpClient, type Answer, type RequestOptions } from '../support/http-client.js';

export const password = 'correct horse';
const hashed = hashPassword(password);
let added = 0;

/** A user that no other test touches, with ROLE_USER. */
export async function newUser(app: TestApp, stored?: string) {
  const username = `someone-${++added}`;
  await app.sql(
    `with added as (insert into users (username, password) values ($1, $2) returning user_id)
     insert into user_authorities select user_id, 2 from added`,
    [username, stored ?? (await hashed)],
  );
  return username;
}

export async function newClient(app: TestApp, columns: Record<string, unknown>) {
  const row = {
    client_id: `client-${++added}`,
    client_secret: await hashed,
    authorized_grant_types: 'password,refresh_token,client_credentials',
    ...columns,
  };
  await app.sql('insert into oauth_client_details select * from json_populate_record(null::oauth_client_details, $1)', [
    JSON.stringify(row),
  ]);
  return asClient(app, row.client_id, password);
}

export function basic(pair: string) {
  return { authorization: `Basic ${Buffer.from(pair).toString('base64')}` };
}

export function asClient(http: HttpClient, id = 'demo-client', secret = 'demo-client-secret') {
  const send = (path: string, form: Record<string, string>) =>
    http.request('POST', `/oauth/${path}`, { form, headers: basic(`${id}:${secret}`) });
  return {
    id,
    token: (form: Record<string, string>) => send('token', form),
    own: (more = {}) => send('token', { grant_type: 'client_credentials', ...more }),
    logIn: (username: string, typed = password, more = {}) =>
      send('token', { grant_type: 'password', username, password: typed, ...more }),
    refresh: (refresh_token: string, more = {}) =>
      send('token', { grant_type: 'refresh_token', refresh_token, ...more }),
    revoke: (token: string) => send('revoke', { token }),
    introspect: (token: string) => send('introspect', { token }),
  };
}

export function bearer(http: HttpClient, token: string) {
  return http.with({ authorization: `Bearer ${token}` });
}

export async function statusOf(http: HttpClient) {
  return (await http.get('/api/auth/check')).status;
}

export function refusal({ status, body }: Answer) {
  return `${status} ${body?.error ?? body?.code}`;
}

export function atOnce<Result>(count: number, work: (index: number) => Promise<Result>) {
  return Promise.all(Array.from({ length: count }, (_, index) => work(index)));
}

export function tally(answers: readonly Answer[]) {
  const counts: Record<number, number> = {};
  for (const { status } of answers) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}

/** A client that keeps cookies. */
export class CookieClient extends HttpClient {
  readonly cookies: Record<string, string>;

  constructor(http: HttpClient, cookies: Record<string, string> = {}) {
    super(http.url, http.headers);
    this.cookies = { ...cookies };
  }

  /** Another browser, with copies of these cookies only. */
  copyOf(...names: string[]) {
    return new CookieClient(this, Object.fromEntries(names.map((name) => [name, this.cookies[name] ?? ''])));
  }

  logIn(j_username: string, j_password = password, more = {}) {
    return this.request('POST', '/auth/j_spring_security_check', { form: { j_username, j_password, ...more } });
  }

  override async request(method: string, path: string, options: RequestOptions = {}) {
    const cookie = Object.entries(this.cookies).map((pair) => pair.join('='));
    const answer = await super.request(method, path, {
      ...options,
      headers: { cookie: cookie.join('; '), ...options.headers },
    });
    for (const line of answer.headers['set-cookie'] ?? []) {
      const [, name = '', value] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      if (value) this.cookies[name] = value;
      else Reflect.deleteProperty(this.cookies, name);
    }
    return answer;
  }
}

export async function loggedInBrowser(http: HttpClient, username: string, more = {}) {
  const browser = new CookieClient(http);
  expect((await browser.logIn(username, password, more)).headers.location).toMatch(/\/index\.html$/);
  return browser;
}

export const remembered = { 'remember-me': 'on' };
