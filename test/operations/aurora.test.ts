import { Readers } from '../../src/platform/database/readers.js';
import { createTestDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { startApp } from '../support/harness.js';
import { addNote, hasNote, notes } from './notes.js';

// These stand before PostgreSQL's own functions, and fail as Aurora's are reported to.
const failing = (name: string, state: string, message: string) => `
  create function public.${name}() returns pg_lsn language plpgsql as
  $$ begin raise '${message}' using errcode = '${state}'; end $$;`;

test.each([
  ['0A000', 'Function is currently not supported for Aurora'],
  ['55000', 'wal_level must be set to logical'],
])('where log positions fail with %s, the primary serves all, and one warning says why', async (state, message) => {
  const database = await createTestDatabase();
  const url = `${database.url}?options=-csearch_path%3Dpublic,pg_catalog`;
  const functions = ['pg_current_wal_lsn', 'pg_current_wal_insert_lsn', 'pg_last_wal_replay_lsn'];
  const sql = functions.map((name) => failing(name, state, message)).join('') + notes.sql;
  const app = await startApp({ ...notes, sql, databaseUrl: url, settings: { database: { replicas: [url] } } });
  try {
    const warnings = () => app.logs.filter(({ level }) => level === 'warn').map(({ reason, msg }) => reason ?? msg);
    await eventually(() => expect(warnings()).not.toEqual([]));
    const user = await app.as('user');
    expect((await addNote(user, 'mine')).status).toBe(200);
    expect(await hasNote(user, 'mine')).toBe(true);
    expect(warnings()).toEqual([`its lag cannot be measured, as on Aurora: ${message}`]);
    expect(app.provider(Readers).replicaStates.map(({ usable }) => usable)).toEqual([false]);
  } finally {
    await app.close();
    await database.drop();
  }
});
