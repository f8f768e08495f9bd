import { z } from 'zod';
import { ROLE_ADMIN, ROLE_POWER_USER, ROLE_USER } from '../../src/catalog/index.js';
import { message, Method, Problem, Service, User, type CallContext } from '../../src/services/index.js';
import { startApp } from '../support/harness.js';
import { refusal } from '../support/operations.js';
import { Book, Shelf } from './library.js';
import { column, useLibrary } from './use-library.js';

const nothing = z.object({});
const titled = z.strictObject({ title: z.string(), then: z.enum(['refuse', 'crash']).optional() });
let attempts = 0;
let meet: () => Promise<void>;

@Service(Book)
class BookMethods {
  @Method({ roles: [ROLE_POWER_USER], input: titled, output: z.object({ id: z.int() }) })
  async buy({ title, then }: z.infer<typeof titled>, { transaction }: CallContext) {
    const book = await transaction.manager.save(Book, { title, pin: 'hush' });
    if (then === 'refuse') throw new Problem('validation', message('Not today.'));
    if (then === 'crash') throw new Error('Thrown on purpose.');
    return book;
  }

  @Method({ roles: [ROLE_USER], input: z.object({ first: z.int(), second: z.int() }) })
  async cross({ first, second }: { first: number; second: number }, { transaction }: CallContext) {
    attempts++;
    await transaction.query('update books set pages = pages + 1 where id = $1', [first]);
    await meet();
    await transaction.query('update books set pages = pages + 1 where id = $1', [second]);
  }

  @Method({ roles: [ROLE_USER], input: nothing, isolation: 'SERIALIZABLE' })
  async addNumbered(_input: object, { query, mutate }: CallContext) {
    attempts++;
    const [row] = await query<{ count: number }>('select count(*) from Book');
    await meet();
    return mutate(Book, [{ operator: 'ADD', operand: { title: `Book ${row?.count}` } }]);
  }
}

@Service('Reports')
class Reports {
  @Method({ roles: [ROLE_USER], input: nothing, changing: false })
  shelves(_input: object, { query }: CallContext) {
    return query('select code from Shelf');
  }

  @Method({ roles: [ROLE_USER], input: nothing, changing: false })
  async sneak(_input: object, { transaction }: CallContext) {
    return transaction
      .savepoint(() => transaction.query('delete from books'))
      .catch((error) => ({ state: error.code }));
  }

  @Method({ roles: [ROLE_USER], input: nothing })
  tidy(_input: object, { mutate }: CallContext) {
    return mutate(Shelf, [{ operator: 'SET', operand: { id: 2, boards: 1 } }]);
  }
}

@Service(User)
class UserMethods {
  @Method({ roles: [ROLE_ADMIN], input: nothing })
  audit() {}
}

const the = useLibrary({ domain: [BookMethods, Reports, UserMethods] });
const titles = () => column(the.app, 'select title from books order by id');

/** The first two to call `meet` wait for each other. */
beforeEach(() => {
  const waiting: (() => void)[] = [];
  attempts = 0;
  meet = () =>
    new Promise((resolve) => {
      if (waiting.push(resolve) >= 2) for (const go of waiting) go();
    });
});

test('a method gets checked input, and answers with what its output schema names', async () => {
  expect((await the.power.post('/api/Book/buy', { title: 'New' })).body).toEqual({ id: 3 });
  expect(refusal(await the.power.post('/api/Book/buy', { title: 5, more: 1 }))).toBe('400 validation title more');
  expect((await the.admin.post('/api/User/audit')).body).toEqual({});
});

test('throwing rolls everything back', async () => {
  const refused = await the.power.post('/api/Book/buy', { title: 'New', then: 'refuse' });
  const crashed = await the.power.post('/api/Book/buy', { title: 'New', then: 'crash' });
  expect([refused.body.detail, crashed.status]).toEqual(['Not today.', 500]);
  expect(await titles()).toEqual(['Thin', 'Thick']);
  expect(await the.app.sql('table keelson_change_events')).toEqual([]);
});

test('what the database refuses is the caller’s error, and names the field', async () => {
  const { body } = await the.power.post('/api/Book/buy', { title: 'Thin' });
  expect(body).toMatchObject({ code: 'conflict.unique', detail: 'Another row already has this title.' });
  expect((await the.power.post('/api/Book/buy', { title: 'a\0b' })).status).toBe(400);
});

test('needs a login and one of its roles, and does not give a hidden entity away', async () => {
  expect((await the.app.post('/api/Book/buy', { title: 'New' })).status).toBe(401);
  expect((await the.user.post('/api/Book/buy', { title: 'New' })).status).toBe(403);
  const [hidden, unknown] = await Promise.all(['User', 'Nope'].map((name) => the.user.post(`/api/${name}/audit`)));
  expect([hidden?.status, hidden?.body.detail]).toEqual([404, unknown?.body.detail.replace('Nope', 'User')]);
});

test('query and mutate act as the caller', async () => {
  expect((await the.user.post('/api/Reports/shelves')).body).toEqual([{ code: 'mine' }]);
  expect((await the.user.post('/api/Reports/tidy')).status).toBe(404);
  expect((await the.power.post('/api/Reports/tidy')).body).toMatchObject([{ id: 2, boards: 1 }]);
});

test('scope read is enough for get and for a method that only reads, which cannot write', async () => {
  const client = { client_id: 'demo-client', client_secret: 'demo-client-secret' };
  const { body } = await the.app.request('POST', '/oauth/token', {
    form: { grant_type: 'client_credentials', scope: 'read', ...client },
  });
  const reader = the.app.with({ authorization: `Bearer ${body.access_token}` });
  const answers = await Promise.all(
    ['Book/get', 'Reports/shelves', 'Reports/tidy', 'Book/mutate'].map((name) => reader.post(`/api/${name}`)),
  );
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 403, 403]);
  expect((await reader.post('/api/Reports/sneak')).body).toEqual({ state: '25006' });
});

test('a deadlock is retried', async () => {
  const answers = await Promise.all(
    [
      { first: 1, second: 2 },
      { first: 2, second: 1 },
    ].map((ids) => the.user.post('/api/Book/cross', ids)),
  );
  expect(answers.map(({ status }) => status)).toEqual([200, 200]);
  expect(attempts).toBeGreaterThan(2);
  expect(await column(the.app, 'select pages from books order by id')).toEqual([12, 902]);
});

test('a serialization failure is retried', async () => {
  await Promise.all([1, 2].map(() => the.user.post('/api/Book/addNumbered')));
  expect(attempts).toBeGreaterThan(2);
  expect(await titles()).toEqual(['Thin', 'Thick', 'Book 2', 'Book 3']);
});

test('a method with a name that is taken stops the start', async () => {
  @Service('Things')
  class Clash {
    @Method({ roles: [ROLE_USER], input: nothing })
    import() {}
  }
  await expect(startApp({ domain: [Clash], databaseUrl: the.app.databaseUrl })).rejects.toThrow(
    'The method Things/import has a name that is taken.',
  );
});
