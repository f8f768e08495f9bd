import pg from 'pg';
import { z } from 'zod';
import { ROLE_USER } from '../../src/catalog/index.js';
import { Method, Service, type CallContext } from '../../src/services/index.js';
import type { TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { addNote, notes } from './notes.js';

@Service('Slow')
class SlowMethods {
  /** Silent for so long in the database, and then as long again between two statements. */
  @Method({ roles: [ROLE_USER], input: z.object({ seconds: z.number() }) })
  async work({ seconds }: { seconds: number }, { transaction }: CallContext) {
    await transaction.query('select pg_sleep($1)', [seconds]);
    await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
    await transaction.query(`insert into test_notes (body) values ('slow')`);
  }
}

export const notesAndMethods = { sql: notes.sql, domain: [...notes.domain, SlowMethods] };

/** The status of one request of each kind that needs the database, all sent at once. */
export async function statusOfEveryRoute(app: TestApp, user: HttpClient) {
  const client = { client_id: 'demo-client', client_secret: 'demo-client-secret' };
  const grant = { grant_type: 'password', username: 'user', password: 'user', ...client };
  const requests = {
    ready: app.get('/health/ready'),
    token: app.with({ authorization: 'Bearer unknown' }).get('/api/auth/check'),
    grant: app.request('POST', '/oauth/token', { form: grant }),
    form: app.request('POST', '/auth/j_spring_security_check', { form: { j_username: 'user', j_password: 'user' } }),
    query: user.post('/api/query', { query: 'select id from Note' }),
    export: user.post('/api/query/export', { query: 'select id from Note', format: 'csv' }),
    mutate: addNote(user, 'a note'),
    method: user.post('/api/Slow/work', { seconds: 0 }),
  };
  const statuses = Object.entries(requests).map(async ([name, answer]) => [name, (await answer).status] as const);
  return Object.fromEntries(await Promise.all(statuses));
}

export const serving = {
  ready: 200,
  token: 401,
  grant: 200,
  form: 302,
  query: 200,
  export: 200,
  mutate: 200,
  method: 200,
};
export const away = Object.fromEntries(Object.keys(serving).map((name) => [name, 503]));

/** A method, an import and an export that each wait in the database for this long. */
export async function statusOfLongWork(app: TestApp, user: HttpClient, seconds: number) {
  const blocker = await new pg.Client(app.databaseUrl).connect();
  await blocker.query('begin; lock table test_notes');
  const answers = Promise.all([
    user.post('/api/Slow/work', { seconds }),
    user.request('POST', '/api/Note/import', { body: 'body\nimported\n', headers: { 'content-type': 'text/csv' } }),
    user.post('/api/query/export', { query: 'select id from Note', format: 'csv' }),
  ]);
  await blocker.query('select pg_sleep($1)', [seconds]).finally(() => blocker.end());
  return (await answers).map(({ status }) => status);
}
