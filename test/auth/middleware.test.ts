import type { IncomingMessage, ServerResponse } from 'node:http';
import { Controller, Get, Module, type MiddlewareConsumer } from '@nestjs/common';
import { Allow, Public } from '../../src/platform/http/access.js';
import { startApp, type TestApp } from '../support/harness.js';
import { loggedInBrowser, newUser, remembered, statusOf } from './support.js';

let seen: string[];

@Controller('api/reports')
class Reports {
  @Get('audit')
  @Allow({ roles: ['ROLE_ADMIN'] })
  audit() {}

  @Get('open')
  @Public()
  open() {}
}

@Module({ controllers: [Reports] })
class ReportsModule {
  configure(consumer: MiddlewareConsumer) {
    const record = (request: { originalUrl: string }, _: unknown, next: () => void) => {
      seen.push(request.originalUrl);
      next();
    };
    consumer.apply(record).forRoutes('{*path}');
    consumer
      .apply((_: IncomingMessage, response: ServerResponse) => response.end('from the middleware'))
      .forRoutes('api/dashboard', 'dashboard', Reports);
  }
}

let app: TestApp;
beforeAll(async () => void (app = await startApp({ domain: [ReportsModule] })));
beforeEach(() => void (seen = []));
afterAll(() => app.close());

it.each([
  ['/api/dashboard', 401],
  ['/dashboard', 302],
  ['/api/reports/audit', 401],
])('does not run for an anonymous caller of %s', async (path, status) => {
  expect([(await app.get(path)).status, seen]).toEqual([status, []]);
  expect((await (await app.as('admin')).get(path)).text).toBe('from the middleware');
});

it('does not run for a caller who lacks the route’s role', async () => {
  const user = await app.as('user');
  seen = [];
  expect([(await user.get('/api/reports/audit')).status, seen]).toEqual([403, []]);
});

it('runs for anyone on a public route', async () => {
  expect([(await app.get('/api/reports/open')).text, seen]).toEqual(['from the middleware', ['/api/reports/open']]);
});

it('passes on the cookies that replace a used remember-me cookie', async () => {
  const browser = (await loggedInBrowser(app, await newUser(app), remembered)).copyOf('remember-me');
  const used = browser.cookies['remember-me'];
  expect((await browser.get('/dashboard')).text).toBe('from the middleware');
  expect(browser.cookies['remember-me']).not.toBe(used);
  expect(await statusOf(browser.copyOf('keelson_session'))).toBe(200);
});
