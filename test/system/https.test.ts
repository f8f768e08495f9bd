import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { globalAgent } from 'node:https';
import { join } from 'node:path';
import { packageRoot } from '../../src/platform/package-root.js';
import { eventually } from '../support/eventually.js';
import { HttpClient } from '../support/http-client.js';
import { freePort, keelson, logIn, Process, scratchFolder, stopProcesses } from '../support/server-process.js';
import { expectMainJob } from './checkout.js';

const folder = scratchFolder();
const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];

beforeAll(async () => {
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1'.split(' ');
  await new Process('openssl', [...request, '-out', certFile, '-keyout', keyFile]).succeeded();
  globalAgent.options.ca = readFileSync(certFile);
});
afterEach(stopProcesses);
afterAll(() => {
  delete globalAgent.options.ca;
  rmSync(folder, { recursive: true });
});

const withTls = (cert: string, key: string) =>
  keelson(['serve'], { ENV: 'test', KEELSON_SERVER__TLS__CERT_FILE: cert, KEELSON_SERVER__TLS__KEY_FILE: key });

test('alone, it speaks HTTPS with a certificate and its key', async () => {
  const server = withTls(certFile, keyFile);
  const client = await server.client();
  expect(client.url).toMatch(/^https:/);
  expect(await expectMainJob(client)).toContainEqual(expect.stringMatching(/^keelson_session=.*Secure/));
  expect(await server.stop()).toBe(0);
});

test.each([
  ['swapped files', keyFile, certFile, /^server\.tls needs a PEM certificate/],
  ['a missing file', certFile, `${keyFile}.absent`, /^server\.tls needs .*ENOENT/],
  ['no key', certFile, '', /both certFile and keyFile/],
])('%s stop the start', async (_name, cert, key, complaint) => {
  const server = withTls(cert, key);
  expect(await server.ended).toBe(1);
  expect(server.stderr).toMatch(complaint);
});

test.each([
  ['passes the prefix on', 'http://keelson;'],
  ['strips the prefix', 'http://keelson/;'],
])('it works behind deploy/nginx.conf when nginx %s', async (_name, target) => {
  const server = keelson(['serve'], {
    ENV: 'test',
    KEELSON_SERVER__BASE_PATH: '/keelson',
    KEELSON_SERVER__TRUST_PROXY: 'loopback',
  });
  const outside = `127.0.0.1:${await freePort()}`;
  const site = readFileSync(join(packageRoot, 'deploy/nginx.conf'), 'utf8')
    .replace('server 127.0.0.1:8080', `server ${new URL((await server.client()).url).host}`)
    .replace('listen 443', `listen ${outside}`)
    .replace('http://keelson;', target)
    .replaceAll('/etc/keelson/', '');
  const buffers = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
  const main = `daemon off; pid nginx.pid; events {} http { access_log off; ${buffers.join(' ')}\n${site}}`;
  writeFileSync(join(folder, 'nginx.conf'), main);
  new Process('/usr/sbin/nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr']);

  const client = new HttpClient(`https://${outside}/keelson`);
  await eventually(() => client.get('/health/ready'));
  expect(await expectMainJob(client)).toContainEqual(
    expect.stringMatching(/^keelson_session=.*Path=\/keelson.*Secure/),
  );
  expect((await client.get('/')).headers.location).toBe('/keelson/login.html');
  const metadata = await client.get('/.well-known/oauth-authorization-server', {
    headers: { 'x-forwarded-host': 'elsewhere.example', 'x-forwarded-port': '1' },
  });
  expect(metadata.body.token_endpoint).toBe(`${client.url}/oauth/token`);
  const discovered = await new HttpClient(`https://${outside}`).get('/.well-known/oauth-authorization-server/keelson');
  expect(discovered.body).toEqual(metadata.body);

  // Larger than nginx lets through by default.
  const ids = Array.from({ length: 100_000 }, (_, index) => 1_000_000_000 + index);
  const admin = await logIn(client, 'admin');
  const body = { query: 'select username from User where id not in :ids limit 1', params: { ids }, format: 'ndjson' };
  expect((await admin.post('/api/query/export', body)).text).toBe('{"username":"admin"}\n');
});
