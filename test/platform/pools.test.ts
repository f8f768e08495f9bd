import { setTimeout as sleep } from 'node:timers/promises';
import { Database } from '../../src/platform/database/database.js';
import { Readers } from '../../src/platform/database/readers.js';
import { tap } from '../../src/platform/logging/log.js';
import { startApp, type TestApp } from '../support/harness.js';

const statement = (text: string, ...values: unknown[]) => ({ text, values });

describe.each([false, true])('with database.pooler %s', (pooler) => {
  let app: TestApp;
  let readers: Readers;
  let database: Database;

  beforeAll(async () => {
    app = await startApp({
      domain: [],
      sql: 'create table notes (id int primary key, body text)',
      settings: {
        database: { pooler, readConnections: 1, exportConnections: 1, preparedStatements: 5, exportStallSeconds: 1 },
        log: { level: 'debug' },
      },
    });
    readers = app.provider(Readers);
    database = app.provider(Database);
  });
  afterAll(() => app.close());

  const sleepers = async () =>
    (await app.sql(`select from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'`))
      .length;

  test('a read cannot write', async () => {
    await expect(readers.rows(statement(`insert into notes values (1)`))).rejects.toMatchObject({ code: '25006' });
  });

  test('a read ends at its time limit, and its connection serves the next', async () => {
    const hasty = await app.another({
      settings: { database: { pooler, readConnections: 1 }, query: { timeoutSeconds: 0.5 } },
    });
    try {
      const read = (text: string) => hasty.provider(Readers).rows(statement(text));
      const backend = await read('select pg_backend_pid()');
      await expect(read('select pg_sleep(3600)')).rejects.toMatchObject({ code: '57014' });
      expect(await read('select pg_backend_pid()')).toEqual(backend);
    } finally {
      await hasty.close();
    }
  });

  test('an abandoned read stops in the database', async () => {
    let gone = false;
    const outcome = readers
      .rows(statement('select pg_sleep(3600)'), { isAbandoned: () => gone })
      .catch((error) => error);
    while ((await sleepers()) === 0) await sleep(20);
    gone = true;
    expect(await outcome).toMatchObject({ reason: 'abandoned' });
    while ((await sleepers()) > 0) await sleep(20);
    expect(await readers.rows(statement('select 1'))).toEqual([['1']]);
  });

  test('a read that sends too much is stopped', async () => {
    const flood = statement(`select repeat('x', 100000), pg_sleep(0.005) from generate_series(1, 1000)`);
    await expect(readers.rows(flood, { maxBytes: 1000 })).rejects.toMatchObject({ reason: 'tooLarge' });
  });

  test('a statement that is run again is prepared, unless behind a pooler, and their number is bounded', async () => {
    const counts = [];
    for (let n = 0; n < 12; n++) {
      const counting = statement(`select count(*) from pg_prepared_statements where ${n} > $1`, -1);
      for (let run = 0; run < 3; run++) counts.push(Number((await readers.rows(counting))[0][0]));
    }
    expect(Math.max(...counts)).toBe(pooler ? 0 : 5);
  });

  test('a prepared statement survives a change of its table', async () => {
    await app.sql(`create table shifting as select 7 as value`);
    const read = () => readers.rows(statement('select value from shifting where value = $1', '7'));
    for (let run = 0; run < 4; run++) await read();
    await app.sql('alter table shifting alter value type text');
    for (let run = 0; run < 3; run++) expect(await read()).toEqual([['7']]);
  });

  test('a cursor gives every row, and frees its connection when its reader leaves or stalls', async () => {
    const numbers = statement('select generate_series(1, $1::int)', 20_000);
    const left = readers.batches(numbers);
    await left.next();
    await left.return(undefined);

    const stalled = readers.batches(numbers);
    await stalled.next();
    const seen = [];
    for await (const rows of readers.batches(numbers)) seen.push(...rows.map(([n]) => Number(n)));
    expect(seen).toEqual(Array.from({ length: 20_000 }, (_, n) => n + 1));

    const rest = async () => {
      while (!(await stalled.next()).done);
    };
    await expect(rest()).rejects.toThrow();
  });

  test('a transaction whose failure was swallowed is not reported as saved', async () => {
    const saving = database.transaction(async (transaction) => {
      await transaction.query(`insert into notes values (2)`);
      await transaction.query('select 1 / 0').catch(() => undefined);
    });
    await expect(saving).rejects.toThrow('nothing was saved');
  });

  test('a savepoint undoes its own part alone', async () => {
    const done = [];
    await database.transaction(async (transaction) => {
      await transaction.manager.query(`insert into notes values (3)`);
      transaction.afterCommit(() => done.push('kept'));
      const part = transaction.savepoint(async () => {
        transaction.afterCommit(() => done.push('undone'));
        await transaction.query(`insert into notes values (4), (3)`);
      });
      await expect(part).rejects.toMatchObject({ code: '23505' });
    });
    expect(done).toEqual(['kept']);
    expect(await app.sql('select id from notes where id in (3, 4)')).toEqual([{ id: 3 }]);
  });

  test('an afterCommit callback that throws or rejects is logged, and the commit and other callbacks stand', async () => {
    const done = [];
    await database.transaction(async (transaction) => {
      await transaction.query(`insert into notes values (6)`);
      transaction.afterCommit(() => JSON.parse('on purpose'));
      transaction.afterCommit(() => Promise.reject(new Error('Rejected on purpose.')));
      transaction.afterCommit(() => done.push('last'));
    });
    expect(await app.sql('select id from notes where id = 6')).toEqual([{ id: 6 }]);
    expect(done).toEqual(['last']);
    expect(app.logs.filter(({ msg }) => msg === 'an afterCommit callback failed')).toMatchObject([
      { err: { type: 'SyntaxError' } },
      { err: { message: 'Rejected on purpose.' } },
    ]);
  });

  test('serializable rivals are retried until all have counted', async () => {
    await app.sql(`insert into notes values (5, '')`);
    const append = async (transaction) => {
      const [{ body }] = await transaction.query('select body from notes where id = 5');
      await transaction.query('update notes set body = $1 where id = 5', [`${body}x`]);
    };
    const options = { isolation: 'SERIALIZABLE', retry: true } as const;
    await Promise.all(Array.from({ length: 8 }, () => database.transaction(append, options)));
    expect(await app.sql('select body from notes where id = 5')).toEqual([{ body: 'xxxxxxxx' }]);
  });

  test('a date stays a day, and a timestamp without zone is UTC', async () => {
    const [row] = await database.query(`select date '2020-03-04' as day, timestamp '2020-03-04 05:06:07.8' as at`);
    expect([row.day, (row.at as Date).toISOString()]).toEqual(['2020-03-04', '2020-03-04T05:06:07.800Z']);
  });

  test('tap logs a value and returns it', () => {
    expect(tap(app.app.log, 'the answer', 42)).toBe(42);
    expect(app.logs.at(-1)).toMatchObject({ level: 'debug', msg: 'the answer', value: 42 });
  });
});
