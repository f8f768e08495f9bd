import { createTestDatabase } from '../support/database.js';
import { keelson, stopProcesses } from '../support/server-process.js';

afterEach(stopProcesses);

// Stands for an application's code, which can make these mistakes in any hook, method or callback.
const mistakes = `process.on('SIGHUP', () => {
  Promise.reject(new Error('a floating promise'));
  setTimeout(() => { throw new Error('a timer'); });
  setTimeout(() => process.stdin.emit('error', new Error('an error event')));
});`;

test('a rejection, a throw or an error event that nothing handles is logged, and the server goes on', async () => {
  const database = await createTestDatabase();
  const NODE_OPTIONS = `--import="data:text/javascript,${encodeURIComponent(mistakes)}"`;
  const server = keelson(['serve'], { ENV: 'test', DATABASE_URL: database.url, NODE_OPTIONS });
  const client = await server.client();
  server.child.kill('SIGHUP');
  for (const cause of ['a floating promise', 'a timer', 'an error event']) {
    await server.printed(new RegExp(`"level":"error".*"message":"${cause}"`));
  }
  expect((await client.get('/health/ready')).status).toBe(200);
  expect(await server.stop()).toBe(0);
  await database.drop();
});
