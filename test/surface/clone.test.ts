// A built copy of the project, which a team has renamed and given a setting and a public route of its own.
import { appendFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../../src/generator/project.js';
import { packageRoot } from '../../src/platform/package-root.js';
import { copyOfProject, discard } from '../generator/support.js';
import { createTestDatabase, type TestDatabase } from '../support/database.js';
import { Process, stopProcesses } from '../support/server-process.js';

/** It imports one part by the package's name and one by a relative path, which must be the same copy of the code. */
const domainFile = `
  import { Controller, Get, Inject } from '@nestjs/common';
  import { defineSettings, Public } from 'keelson';
  import { z } from 'zod';
  import { Queries } from '../query/index.js';

  export const kiosk = defineSettings('kiosk', z.object({ rate: z.number(), currency: z.string() }));

  @Controller('kiosk')
  export class KioskController {
    constructor(@Inject(kiosk) private readonly settings: object, readonly queries: Queries) {}

    @Get()
    @Public()
    show() {
      return this.settings;
    }
  }`;

let project: Project;
let database: TestDatabase;

const node = (args: string[], env = {}) =>
  new Process(process.execPath, args, {
    cwd: project.root,
    env: { ENV: 'dev', PORT: '0', KEELSON_LOG__FORMAT: 'json', DATABASE_URL: database.url, ...env },
  });
const keelson = (args: string[], env = {}) => node(['bin/keelson.js', ...args], env);

beforeAll(async () => {
  const folders = ['bin', 'config', 'locales', 'migrations', 'scripts', 'src', 'web', 'dist'];
  project = copyOfProject([...folders, 'package.json', 'tsconfig.json']);
  database = await createTestDatabase();
  symlinkSync(join(packageRoot, 'node_modules'), join(project.root, 'node_modules'), 'junction');
  mkdirSync(join(project.root, 'src/domain'), { recursive: true });
  writeFileSync(join(project.root, 'src/domain/kiosk.ts'), domainFile);
  appendFileSync(join(project.root, 'config/default.yaml'), '\nkiosk:\n  rate: 1\n  currency: EUR\n');
  const manifest = join(project.root, 'package.json');
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), name: 'kiosk' }));
  await node(['scripts/transpile.js']).succeeded();
});
afterAll(async () => {
  await stopProcesses();
  await database.drop();
  discard(project);
});

test('the commands accept the section, and refuse a wrong value before they change anything', async () => {
  const refused = keelson(['migrate'], { KEELSON_KIOSK__RATE: 'high' });
  expect([await refused.ended, refused.stderr]).toEqual([1, expect.stringContaining('KEELSON_KIOSK__RATE is wrong')]);
  expect(await keelson(['migrate'], { KEELSON_KIOSK__RATE: '2' }).succeeded()).toContain('Applied');
  expect(await keelson(['user', 'list']).succeeded()).toContain('admin');
});

test('the server injects it', async () => {
  const server = await keelson(['serve'], { KEELSON_KIOSK__RATE: '2.5' }).client();
  expect((await server.get('/kiosk')).body).toEqual({ rate: 2.5, currency: 'EUR' });
});

test("Keelson's own tests, which bring their own domain or none, can load the settings", async () => {
  const script = `
    const { loadSettings } = await import('./dist/platform/config/load-settings.js');
    const { loadAppSettings } = await import('./dist/wiring/app-settings.js');
    console.log(loadSettings({ env: {} }).profile, (await loadAppSettings({ env: {} }, [])).profile);`;
  expect(await node(['--input-type=module', '-e', script]).succeeded()).toBe('dev dev\n');
});

test("startTestApp needs no test runner and no server, and reads none of a developer's own settings", async () => {
  writeFileSync(join(project.root, 'config/local.yaml'), 'kiosk: {currency: GBP}');
  const script = `
    const { startTestApp } = await import('./dist/testing/index.js');
    const app = await startTestApp();
    console.log(await (await app.anonymous.fetch('/kiosk')).text());
    console.log((await app.sql('select current_database() as name'))[0].name);
    await app.close();`;
  const env = { TEST_DATABASE_URL: undefined, KEELSON_KIOSK__RATE: '9' };
  const [settings, name] = (await node(['--input-type=module', '-e', script], env).succeeded()).split('\n');
  expect(JSON.parse(settings)).toEqual({ rate: 1, currency: 'EUR' });
  expect(database.url).not.toContain(name);
});
