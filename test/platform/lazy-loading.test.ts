import { Controller, Post } from '@nestjs/common';
import { RouteSchema } from '@nestjs/platform-fastify';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../src/platform/package-root.js';
import { createTestDatabase } from '../support/database.js';
import { startApp } from '../support/harness.js';
import { Process, scratchFolder, stopProcesses } from '../support/server-process.js';

const packages = ['ajv', 'csv-parse', 'iconv-lite', 'passport-oauth2', 'prettier', 'saxes'];
const loadedOnFirstUse = [
  ...[...packages, 'typescript', 'umzug', 'yauzl', 'yazl', '@node-rs/bcrypt'].map((name) => `node_modules/${name}/`),
  'node_modules/fast-json-stringify/index.js',
  'dist/description/openapi/',
  'dist/generator/',
  'dist/tables/export/xlsx.js',
  'dist/tables/import/import-run.js',
  'dist/tables/values/',
  'dist/testing/',
];

test('a start with nothing to migrate loads no spreadsheet, generator or other part that can wait', async () => {
  const [database, coverage] = [await createTestDatabase(), scratchFolder()];
  const run = (command: string, env = {}) =>
    new Process(process.execPath, [join(packageRoot, 'bin/keelson.js'), command], {
      env: { HOST: '127.0.0.1', PORT: '0', KEELSON_DATABASE__URL: database.url, ...env },
    });
  try {
    await run('migrate').succeeded();
    // The report of coverage names every script that the process has run.
    const server = run('serve', { NODE_V8_COVERAGE: coverage });
    await server.client();
    await server.stop();
    const { result } = JSON.parse(readFileSync(join(coverage, readdirSync(coverage)[0]), 'utf8'));
    const isLoaded = (path: string) => result.some(({ url }) => url.includes(`/${path}`));

    expect(['node_modules/typeorm/', 'dist/tables/tables.module.js'].map(isLoaded)).toEqual([true, true]);
    expect(loadedOnFirstUse.filter((path) => !existsSync(join(packageRoot, path)))).toEqual([]);
    expect(loadedOnFirstUse.filter(isLoaded)).toEqual([]);
  } finally {
    await stopProcesses();
    await database.drop();
    rmSync(coverage, { recursive: true });
  }
}, 180_000);

test("a route's JSON Schema checks and writes as with Fastify's defaults", async () => {
  const count = { type: 'object', properties: { count: { type: 'integer' } }, required: ['count'] };
  const headers = { type: 'object', properties: { 'X-Size': { type: 'integer' } } };
  @Controller('api/counts')
  class CountsController {
    @Post('add')
    @RouteSchema({ body: count, headers, response: { 201: count } })
    add() {
      return { count: 1, undeclared: true };
    }
  }
  const app = await startApp({ domain: [CountsController] });
  try {
    const admin = await app.as('admin');
    const add = (body: object, size: string) => admin.post('/api/counts/add', body, { headers: { 'x-size': size } });
    expect((await add({ count: 1 }, '2')).body).toEqual({ count: 1 });
    expect((await add({}, '2')).status).toBe(400);
    expect((await add({ count: 1 }, 'large')).status).toBe(400);
  } finally {
    await app.close();
  }
});
