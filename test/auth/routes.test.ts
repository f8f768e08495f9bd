import { Inject, Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { discoverDomain } from '../../src/wiring/discover-domain.js';
import { startApp, type TestApp } from '../support/harness.js';

/** Every route of Keelson's that answers without a login. Adding a line here is a decision about security. */
const publicRoutes = [
  'GET /.well-known/oauth-authorization-server',
  'GET /.well-known/oauth-authorization-server/*',
  'GET /auth/assets/:name',
  'GET /auth/sso/:provider',
  'GET /auth/sso/:provider/callback',
  'GET /health/live',
  'GET /health/ready',
  'GET /login.html',
  'POST /auth/j_spring_security_check',
  'POST /auth/logout',
  'ALL /oauth/*',
  'ALL /oauth/check_token',
  'ALL /oauth/introspect',
  'ALL /oauth/revoke',
  'ALL /oauth/token',
];

const routes: { method: string; url: string; isPublic: boolean }[] = [];

@Injectable()
class RouteRecorder {
  constructor(@Inject(HttpAdapterHost) host: HttpAdapterHost) {
    host.httpAdapter.getInstance<FastifyInstance>().addHook('onRoute', ({ method, url, config }) => {
      // Fastify gives each GET route a HEAD twin with the same config.
      const isTwin = method === 'HEAD' && routes.some((route) => route.method === 'GET' && route.url === url);
      if (isTwin) return;
      routes.push({ method: Array.isArray(method) ? 'ALL' : method, url, isPublic: config?.access === 'public' });
    });
  }
}

let app: TestApp;
beforeEach(() => void (routes.length = 0));
afterEach(() => app.close());

// The domain is left out, since an application may open routes of its own.
it('opens only the routes that are named here', async () => {
  app = await startApp({ domain: [RouteRecorder] });
  const open = routes.filter((route) => route.isPublic).map(({ method, url }) => `${method} ${url}`);
  expect(open.sort()).toEqual([...publicRoutes].sort());
});

it('turns an anonymous caller away from every other route', async () => {
  app = await startApp({ domain: [...(await discoverDomain()), RouteRecorder] });
  const closed = routes.filter((route) => !route.isPublic);
  expect(closed.map((route) => route.url)).toContain('/api/auth/check');
  for (const { method, url } of closed) {
    const { status, headers } = await app.request(method === 'ALL' ? 'POST' : method, url.replace(/:\w+|\*/g, 'x'));
    const expected = /^\/api(\/|$)/.test(url) ? [401, 'Bearer realm="keelson"'] : [302, '/login.html'];
    expect([url, status, headers['www-authenticate'] ?? headers.location]).toEqual([url, ...expected]);
  }
});
