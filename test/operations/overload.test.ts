import pg from 'pg';
import { Readers } from '../../src/platform/database/readers.js';
import { eventually } from '../support/eventually.js';
import { startApp } from '../support/harness.js';
import { notes } from './notes.js';

/** Takes the one query connection with a request that waits for a lock, and lets `more` requests follow it. */
async function withBusyPool(database: object, more: number) {
  const app = await startApp({ ...notes, settings: { database: { readConnections: 1, ...database } } });
  const blocker = new pg.Client(app.databaseUrl);
  try {
    const user = await app.as('user');
    const ask = () => user.post('/api/query', { query: 'select id from Note' });
    await blocker.connect();
    await blocker.query('begin; lock table test_notes');
    const answers = [ask()];
    await eventually(() => expect(app.provider(Readers).queryPool.counts.granted).toBe(1));
    answers.push(...Array.from({ length: more }, ask));

    const refused = await Promise.race(answers);
    expect(refused).toMatchObject({ status: 503, body: { code: 'unavailable' }, headers: { 'retry-after': '2' } });
    expect((await app.get('/health/ready')).status).toBe(200);
    await blocker.query('commit');
    return [...(await Promise.all(answers)), await ask()].map(({ status }) => status).sort();
  } finally {
    await blocker.end();
    await app.close();
  }
}

test('a request that finds the queue full gets 503, and those in it are served', async () => {
  expect(await withBusyPool({ maxWaiting: 2, maxWaitSeconds: 60 }, 3)).toEqual([200, 200, 200, 200, 503]);
});

test('a request that has waited too long gets 503', async () => {
  expect(await withBusyPool({ maxWaitSeconds: 2 }, 1)).toEqual([200, 200, 503]);
});
