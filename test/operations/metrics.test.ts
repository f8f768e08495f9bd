import { startApp, type TestApp } from '../support/harness.js';
import { hasNote, notes } from './notes.js';

let app: TestApp;

beforeAll(async () => (app = await startApp(notes)));
afterAll(() => app.close());

test('are for an administrator or a monitor only', async () => {
  expect((await app.get('/metrics')).status).not.toBe(200);
  expect((await (await app.as('power')).get('/metrics')).status).toBe(403);
  await app.sql(`update oauth_client_details set authorities = 'ROLE_MONITOR' where client_id = 'demo-client'`);
  const form = { grant_type: 'client_credentials', client_id: 'demo-client', client_secret: 'demo-client-secret' };
  const { body } = await app.request('POST', '/oauth/token', { form });
  const answer = await app.get('/metrics', { headers: { authorization: `Bearer ${body.access_token}` } });
  expect(answer.status).toBe(200);
  expect(answer.headers['content-type']).toMatch(/^text\/plain; version=0\.0\.4/);
});

test('count requests, their time, connections and cached statements, and keep no path of a caller', async () => {
  const admin = await app.as('admin');
  for (const body of ['a', 'b', 'c', 'd']) await hasNote(admin, body);
  await admin.get('/api/made-up-path');
  await admin.get('/metrics');
  const { text } = await admin.get('/metrics');
  const query = '{method="POST",route="/api/query",status="200"}';
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      `keelson_http_requests_total${query} 4`,
      `keelson_http_request_duration_seconds_count${query} 4`,
      'keelson_pool_connections{pool="query",state="idle"} 1',
      'keelson_pool_waiting{pool="query"} 0',
      'keelson_pool_requests_total{pool="query",result="granted"} 4',
      'keelson_statement_cache_total{cache="compiled",result="hit"} 3',
      'keelson_statement_cache_total{cache="prepared",result="hit"} 2',
      expect.stringMatching(/^process_resident_memory_bytes \d+/),
    ]),
  );
  expect(text).not.toContain('made-up-path');
});
