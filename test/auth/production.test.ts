import { decodeSecret } from '../../src/cli/read-secret.js';
import { startApp, type TestApp } from '../support/harness.js';
import { keelson } from '../support/server-process.js';
import { asClient, bearer, CookieClient, password, refusal, statusOf } from './support.js';

async function run(app: TestApp, commandLine: string, input = '') {
  const command = keelson(commandLine.split(' '), { ENV: 'prod', DATABASE_URL: app.databaseUrl });
  command.child.stdin.end(input);
  return { code: await command.ended, output: command.output.trim() };
}

describe('a new production database', () => {
  let app: TestApp;
  beforeAll(async () => void (app = await startApp({ profile: 'prod', domain: [] })));
  afterAll(() => app.close());

  it('has no login, and says how to add one', async () => {
    expect([await app.sql('table users'), await app.sql('table oauth_client_details')]).toEqual([[], []]);
    expect(app.logs).toContainEqual(expect.objectContaining({ msg: expect.stringContaining('keelson user add') }));
    expect((await app.get('/login.html')).text).not.toContain('Demo');
  });

  it('gets its administrator and a client from the command line, and loses them again', async () => {
    expect((await run(app, 'user add ada --admin', `${password}\n`)).code).toBe(0);
    const added = await run(app, 'client add shop --grants password --scopes read --access-seconds 60');
    const shop = asClient(app, 'shop', added.output.split('\n').at(-1));
    const { body } = await shop.logIn('ada');
    expect(body).toMatchObject({ scope: 'read', expires_in: 60 });
    expect((await bearer(app, body.access_token).get('/api/auth/check')).body.authorities).toContain('ROLE_ADMIN');

    const unseen = (await shop.logIn('ada')).body.access_token;
    await run(app, 'user disable ada');
    expect([await statusOf(bearer(app, unseen)), refusal(await shop.logIn('ada'))]).toEqual([401, '400 invalid_grant']);
    expect((await run(app, 'user list')).output).toMatch(/^ada +no +ROLE_ADMIN,ROLE_POWER_USER,ROLE_USER$/m);
    await run(app, 'client remove shop');
    expect(refusal(await shop.logIn('ada'))).toBe('401 invalid_client');
  });

  it('gives a client with an unsupported hash a new secret', async () => {
    await app.sql(
      `insert into oauth_client_details (client_id, client_secret, authorized_grant_types)
       values ('old', md5('secret'), 'client_credentials')`,
    );
    const secret = (await run(app, 'client secret old')).output.split('\n').at(-1);
    expect((await asClient(app, 'old', secret).own()).status).toBe(200);
    expect(app.logs.filter((line) => line.event === 'client.secret')).toEqual([]);
  });

  it.each([
    ['client secret nobody --secret-stdin', password, /^There is no client nobody\.$/],
    ['user add bob', 'short', /^A password needs at least 8 characters\.$/],
    ['user add bob a-password', '', /too many arguments/],
    ['user add bob --roles ADMIN', password, /^There is no role ADMIN\. The roles are ROLE_ADMIN,/],
    ['user passwd bob', password, /^There is no user bob\.$/],
    ['client add x --grants implicit', '', /The grants are password,/],
  ])('refuses `%s`', async (commandLine, input, reason) => {
    expect(await run(app, commandLine, input)).toEqual({ code: 1, output: expect.stringMatching(reason) });
  });
});

it('does not serve a database from dev until its published secrets are gone', async () => {
  const dev = await startApp({ domain: [] });
  try {
    await dev.sql(`delete from users where username <> 'admin'; delete from oauth_client_details where scope is null`);
    await expect(dev.another({ profile: 'prod' })).rejects.toThrow(
      /Run: keelson user passwd admin; keelson client remove demo-client$/,
    );
    await run(dev, 'user passwd admin', password);
    await run(dev, 'client remove demo-client');
    const prod = await dev.another({ profile: 'prod' });
    const { headers } = await new CookieClient(prod).logIn('admin').finally(() => prod.close());
    expect(headers.location).toBe('/index.html');
  } finally {
    await dev.close();
  }
});

it('reads a piped secret as editors and shells write it', () => {
  const secret = ' пароль 1 ';
  const forms = [
    Buffer.from(secret),
    Buffer.from(`\ufeff${secret}\r\n`),
    Buffer.from(`\ufeff${secret}\r\n`, 'utf16le'),
  ];
  expect(forms.map(decodeSecret)).toEqual([secret, secret, secret]);
  expect(() => decodeSecret(Buffer.from('paßwort 1', 'latin1'))).toThrow('not UTF-8');
});
