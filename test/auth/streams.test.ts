import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { Controller, Get, Res, Sse, StreamableFile } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { finalize, interval, map } from 'rxjs';
import { Public } from '../../src/platform/http/access.js';
import { eventually } from '../support/eventually.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { asClient, bearer, CookieClient, loggedInBrowser, newClient, newUser, remembered } from './support.js';

let producers = 0;
let file: PassThrough;

@Controller('api/streams')
class Streams {
  @Sse('events')
  events() {
    producers++;
    return interval(10).pipe(
      map((count) => ({ data: { count } })),
      finalize(() => producers--),
    );
  }

  @Sse('public')
  @Public()
  open() {
    return this.events();
  }

  @Get('raw')
  raw(@Res() reply: FastifyReply) {
    producers++;
    reply.raw.writeHead(200, { 'Content-Type': 'text/event-stream' });
    const timer = setInterval(() => reply.raw.write('data: 1\n\n'), 1);
    reply.raw.on('close', () => (clearInterval(timer), producers--));
  }

  @Get('lines')
  async *lines() {
    producers++;
    try {
      for (;;) yield await sleep(10, 'line\n');
    } finally {
      producers--;
    }
  }

  @Get('download')
  download() {
    file = new PassThrough();
    file.write('first ');
    return new StreamableFile(file, { disposition: 'attachment' });
  }
}

let app: TestApp;
beforeAll(async () => void (app = await startApp({ domain: [Streams] })));
afterEach(() => eventually(() => expect(producers).toBe(0)));
afterAll(() => app.close());

async function open(http: HttpClient, name = 'events') {
  const cookie = Object.entries(http instanceof CookieClient ? http.cookies : {}).map((pair) => pair.join('='));
  const request = get(`${http.url}/api/streams/${name}`, {
    agent: false,
    headers: { ...http.headers, connection: 'keep-alive', cookie: cookie.join('; ') },
  });
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  expect(response.statusCode).toBe(200);
  const stream = { state: 'open', text: '', close: () => request.destroy() };
  response.on('data', (chunk) => (stream.text += chunk));
  response.on('end', () => (stream.state = 'ended')).on('error', () => (stream.state = 'cut'));
  return stream;
}

const reaches = (stream: { state: string }, state: string) => eventually(() => expect(stream.state).toBe(state));

async function withToken() {
  const [username, client] = [await newUser(app), await newClient(app, {})];
  const token = (await client.logIn(username)).body.access_token;
  return { username, client, token, http: bearer(app, token) };
}

/** Returns once the logins of all open streams have been looked up again. */
async function afterCheck() {
  const { client, token, http } = await withToken();
  const stream = await open(http);
  await client.revoke(token);
  await reaches(stream, 'ended');
}

const ofUser = 'user_id = (select user_id from users where username = $1)';
const ofLogin = `login_id in (select login_id from keelson_logins where ${ofUser})`;

describe('a stream ends with its login', () => {
  it.each([
    ['the user is disabled', 'update users set enabled = false where username = $1'],
    ['a role is lost', `delete from user_authorities where ${ofUser}`],
    ['the token expires', `update oauth_access_token set expires_at = now() where ${ofLogin}`],
    [
      'a scope is lost',
      `update oauth_client_details set scope = 'write' where client_id in (select client_id from keelson_logins where ${ofUser})`,
    ],
  ])('when %s', async (_, change) => {
    const { username, http } = await withToken();
    const stream = await open(http);
    await app.sql(change, [username]);
    await reaches(stream, 'ended');
  });

  it.each([
    ['events', 'ended'],
    ['raw', 'ended'],
    ['lines', 'cut'],
  ])('when its token is revoked: %s is %s', async (name, state) => {
    const { client, token, http } = await withToken();
    const stream = await open(http, name);
    await client.revoke(token);
    await reaches(stream, state);
  });

  it('at logout, also if remember-me opened its session', async () => {
    const browser = await loggedInBrowser(app, await newUser(app), remembered);
    const streams = [await open(browser), await open(browser.copyOf('remember-me'))];
    await afterCheck();
    expect(streams.map(({ state }) => state)).toEqual(['open', 'open']);
    await browser.post('/auth/logout');
    for (const stream of streams) await reaches(stream, 'ended');
  });

  it('when its session is idle, which the stream does not prevent', async () => {
    const username = await newUser(app);
    const stream = await open(await loggedInBrowser(app, username));
    const lastUse = () => app.sql(`select last_used from keelson_sessions where ${ofLogin}`, [username]);
    const before = await lastUse();
    await afterCheck();
    expect(await lastUse()).toEqual(before);
    await app.sql(`update keelson_sessions set last_used = now() - interval '1 hour' where ${ofLogin}`, [username]);
    await reaches(stream, 'ended');
  });

  it('when the login cannot be looked up for long, but not at the first failure', async () => {
    const stream = await open((await withToken()).http);
    await app.sql('alter table oauth_access_token rename to moved');
    try {
      await eventually(() => expect(JSON.stringify(app.logs)).toContain('could not be checked'));
      expect(stream.state).toBe('open');
      // The clock stays ahead for the rest of the file, since other code relies on it never going back.
      const now = performance.now.bind(performance);
      jest.spyOn(performance, 'now').mockImplementation(() => now() + 30_000);
      await reaches(stream, 'ended');
    } finally {
      await app.sql('alter table moved rename to oauth_access_token');
    }
  });
});

it('leaves alone a public stream, one whose user gains a role, and a download', async () => {
  const [promoted, revoked] = [await withToken(), await withToken()];
  const streams = [await open(app, 'public'), await open(promoted.http), await open(revoked.http, 'download')];
  await app.sql('insert into user_authorities select user_id, 1 from users where username = $1', [promoted.username]);
  await revoked.client.revoke(revoked.token);
  await afterCheck();
  expect(streams.map(({ state }) => state)).toEqual(['open', 'open', 'open']);
  for (const stream of streams) stream.close();
});

it('a stop ends event streams, cuts other streams, and lets a download finish', async () => {
  const other = await app.another({ settings: { server: { shutdownSeconds: 600, streamShutdownSeconds: 0.1 } } });
  const http = bearer(other, (await asClient(app).own()).body.access_token);
  const events = [await open(http), await open(http, 'raw'), await open(other, 'public')];
  const [lines, download] = [await open(http, 'lines'), await open(http, 'download')];
  const closing = other.close();
  for (const stream of events) await reaches(stream, 'ended');
  await reaches(lines, 'cut');
  file.end('last');
  await closing;
  await reaches(download, 'ended');
  expect([download.text, other.logs.filter(({ level }) => level !== 'info')]).toEqual(['first last', []]);
});
