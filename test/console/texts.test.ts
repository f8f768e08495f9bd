import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTexts } from '../../src/platform/i18n/locale-files.js';
import { packageRoot } from '../../src/platform/package-root.js';

function sourceOf(folder: string) {
  const files = readdirSync(join(packageRoot, folder), { recursive: true, encoding: 'utf8' });
  return files
    .flatMap((file) => (/\.tsx?$/.test(file) ? readFileSync(join(packageRoot, folder, file), 'utf8') : []))
    .join('\n');
}

function keysOf(tree: object): string[] {
  return Object.entries(tree).flatMap(([key, value]) =>
    typeof value === 'string' ? key.replace(/_(one|other)$/, '') : keysOf(value).map((inner) => `${key}.${inner}`),
  );
}

const web = sourceOf('web/src');

test('the console uses exactly the texts that locales/ has for it', () => {
  const used = [
    ...web.matchAll(/\bt\(\s*'([^']+)'/g),
    ...sourceOf('src/platform/pages').matchAll(/'console\.([^']+)'/g),
  ];
  expect(new Set(used.map(([, key]) => key))).toEqual(new Set(keysOf(readTexts('en').console as object)));
});

test('every key is a literal, so that the test above sees it', () => {
  expect(web.match(/(?<![\w.]|function )t\(\s*[^'\s].*/g)).toBeNull();
});
