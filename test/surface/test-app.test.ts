import { RequestError, startTestApp, type TestApp } from 'keelson/testing';
import { runSql } from '../support/database.js';
import { Note, notesSql } from './notes.js';

let app: TestApp;
beforeAll(async () => void (app = await startTestApp({ domain: [Note], sql: notesSql })));
afterAll(() => app.close());

it('queries under the rules of each user', async () => {
  expect(await app.as('user').query('select text from Note')).toStrictEqual([{ text: 'mine' }]);
  expect(await app.as('admin').query('select text from Note where id = :id', { id: 2 })).toEqual([{ text: 'secret' }]);
});

it('adds a user, and writes and calls as them', async () => {
  const id = await app.addUser('zoë');
  const [note] = await app.as('admin').mutate(Note, [{ operator: 'ADD', operand: { text: 'a', author: { id } } }]);
  const zoe = app.as('zoë');
  expect(await zoe.mutate('Note', [{ operator: 'SET', operand: { id: note.id, text: 'b' } }])).toEqual([
    { id: note.id, text: 'b' },
  ]);
  expect(await zoe.call('Note/get', { fields: ['text'] })).toEqual({ entries: [{ text: 'b' }], totalNumEntries: 1 });
  expect(await app.sql('select text from surface_notes where author_id = $1', [id])).toEqual([{ text: 'b' }]);
});

it('throws a refusal with its status and code', async () => {
  const adding = app.as('user').mutate(Note, [{ operator: 'ADD', operand: { text: 'x' } }]);
  await expect(adding).rejects.toThrow(RequestError);
  await expect(adding).rejects.toMatchObject({ status: 403, code: 'forbidden' });
  await expect(app.anonymous.query('select id from Note')).rejects.toMatchObject({ status: 401 });
  expect((await app.anonymous.fetch('/index.html')).status).toBe(302);
});

it('names an unknown user, an unknown role and a name that is taken', async () => {
  await expect(app.as('nobody').query('select id from Note')).rejects.toThrow('no enabled user "nobody"');
  await expect(app.addUser('ann', ['ROLE_AGENT'])).rejects.toThrow('no role ROLE_AGENT');
  await expect(app.addUser('admin')).rejects.toThrow('exists already');
});

it('gives each application its own database, and drops it', async () => {
  const other = await startTestApp({ domain: [] });
  const [{ name }] = await other.sql('select current_database() as name');
  expect(await other.sql(`select to_regclass('surface_notes') as notes`)).toEqual([{ notes: null }]);
  await other.close();
  expect(await runSql(process.env.TEST_DATABASE_URL, 'select from pg_database where datname = $1', [name])).toEqual([]);
});
