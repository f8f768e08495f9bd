import { FileTypeValidator } from '@nestjs/common';
import { fastify } from 'fastify';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import semver from 'semver';
import { packageRoot } from '../../src/platform/package-root.js';

const { packages } = JSON.parse(readFileSync(join(packageRoot, 'package-lock.json'), 'utf8')) as {
  packages: Record<string, { engines?: { node?: string } }>;
};

test('every locked package accepts the oldest Node that Keelson does', () => {
  const oldest = String(semver.minVersion(String(packages[''].engines?.node)));
  const refusing = Object.entries(packages).filter(
    ([, { engines }]) => !semver.satisfies(oldest, engines?.node ?? '*'),
  );
  expect(refusing.map(([path]) => path)).toEqual([]);
});

test('Nest recognises a file by its content with the overridden file-type', async () => {
  const file = { mimetype: 'image/png', size: 9, buffer: Buffer.from('%PDF-1.7\n') };
  expect(await new FileTypeValidator({ fileType: 'application/pdf' }).isValid(file)).toBe(true);
  expect(await new FileTypeValidator({ fileType: 'image/png' }).isValid(file)).toBe(false);
});

test("Fastify's inject sends cookies with the overridden cookie", async () => {
  const server = fastify().get('/', (request) => request.headers.cookie);
  expect((await server.inject({ url: '/', cookies: { a: '1', b: 'x y' } })).body).toBe('a=1; b=x%20y');
});
