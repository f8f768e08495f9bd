import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createApp } from '../../src/index.js';
import { createTestDatabase } from '../support/database.js';
import { HttpClient } from '../support/http-client.js';
import { logIn } from '../support/server-process.js';

test('serves under a prefix inside another HTTP server, which outlives it', async () => {
  const database = await createTestDatabase();
  const app = await createApp({
    profile: 'test',
    env: {},
    root: import.meta.dirname,
    overrides: { server: { basePath: '/data' }, database: { url: database.url }, log: { level: 'silent' } },
  });
  const host = createServer((request, response) =>
    request.url?.startsWith('/data/') ? app.handler(request, response) : response.end('the host'),
  );
  await once(host.listen(0, '127.0.0.1'), 'listening');
  const origin = new HttpClient(`http://127.0.0.1:${(host.address() as AddressInfo).port}`);
  try {
    const admin = await logIn(new HttpClient(`${origin.url}/data`), 'admin');
    expect(await admin.query('select username from User where id = 1')).toEqual([{ username: 'admin' }]);
    expect((await origin.get('/data/index.html')).headers.location).toBe('/data/login.html');

    await app.close();
    expect((await admin.get('/health/ready')).status).toBe(503);
    expect((await origin.get('/')).text).toBe('the host');
  } finally {
    host.close();
    await app.close();
    await database.drop();
  }
});
