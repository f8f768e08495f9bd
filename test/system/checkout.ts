import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../src/platform/package-root.js';
import type { HttpClient } from '../support/http-client.js';
import { logIn, Process } from '../support/server-process.js';

/** What a clone would hold if the working tree were committed. */
export async function copyCheckout(target: string) {
  const list = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  const files = (await new Process('git', list, { cwd: packageRoot }).succeeded()).split('\0');
  for (const file of files.filter((name) => name !== '' && existsSync(join(packageRoot, name)))) {
    cpSync(join(packageRoot, file), join(target, file));
  }
}

/** Hides from a child npm that it runs under one. */
export const outsideNpm = Object.fromEntries(
  Object.keys(process.env).flatMap((name) => (/^npm_|^INIT_CWD$|^NODE_ENV$/.test(name) ? [[name, undefined]] : [])),
);

/** A token, a nested query, the form login, and each page with all that it links to. */
export async function expectMainJob(server: HttpClient) {
  const admin = await logIn(server, 'admin');
  expect(await admin.query(`select username, authorities.name from User where username = 'user'`)).toEqual([
    { username: 'user', authorities: [{ name: 'ROLE_USER' }] },
  ]);

  const form = { j_username: 'admin', j_password: 'admin' };
  const login = await server.request('POST', '/auth/j_spring_security_check', { form });
  const prefix = new URL(server.url).pathname.replace(/\/$/, '');
  expect([login.status, login.headers.location]).toEqual([302, `${prefix}/index.html`]);
  const cookies = login.headers['set-cookie'] ?? [];
  const browser = server.with({ cookie: cookies.map((cookie) => cookie.split(';')[0]).join('; ') });

  for (const [client, page] of [
    [server, '/login.html'],
    [browser, '/index.html'],
    [browser, '/api/docs'],
  ] as const) {
    const { status, text } = await client.get(page);
    const assets = [...text.matchAll(/(?:src|href)="([^"]+\.(?:js|css))"/g)].map(
      ([, link]) => new URL(link, server.url + page),
    );
    expect([page, status, assets.length > 0]).toEqual([page, 200, true]);
    for (const { href } of assets) {
      expect(href.startsWith(`${server.url}/`)).toBe(true);
      expect([href, (await client.get(href.slice(server.url.length))).status]).toEqual([href, 200]);
    }
  }
  return cookies;
}
