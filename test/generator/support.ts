import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { parseDocument } from 'yaml';
import { Project } from '../../src/generator/project.js';
import { settingsSchema } from '../../src/platform/config/schema.js';
import { packageRoot } from '../../src/platform/package-root.js';
import { scratchFolder } from '../support/server-process.js';

export const awkwardDatabase = readFileSync(join(import.meta.dirname, 'awkward-database.sql'), 'utf8');

/** The framework's and the example's migrations are stamped before this, and an application's own after it. */
const firstOwnStamp = '20260103';

/** What an application has added stays out of a copy, so that its entities cannot clash with those of a test. */
function isTheApplications(path: string): boolean {
  if (/^migrations\/.*\.sql$/.test(path)) return basename(path) > firstOwnStamp && !path.endsWith('.keelson.sql');
  return /^(src|dist)\/domain\/(?!example(\/|$))/.test(path) || path === 'config/local.yaml';
}

export function copyOfProject(parts: readonly string[]): Project {
  const root = scratchFolder();
  const filter = (path: string) => !isTheApplications(relative(packageRoot, path).replaceAll('\\', '/'));
  for (const part of parts) cpSync(join(packageRoot, part), join(root, part), { recursive: true, filter });
  removeOwnSettings(join(root, 'config'));
  return new Project(root);
}

/** The copy lacks the files that define the application's sections, so it would refuse them as unknown. */
function removeOwnSettings(folder: string): void {
  for (const file of existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.yaml')) : []) {
    const document = parseDocument(readFileSync(join(folder, file), 'utf8'));
    const own = Object.keys(document.toJS() ?? {}).filter((section) => !(section in settingsSchema.shape));
    for (const section of own) document.delete(section);
    if (own.length > 0) writeFileSync(join(folder, file), document.toString());
  }
}

export function discard(project: Project): void {
  rmSync(project.root, { recursive: true, force: true, maxRetries: 3 });
}

/** The fenced blocks of a page under docs/ that are in one language, in order. */
export function blocksOf(page: string, language: string): string[] {
  const text = readFileSync(join(packageRoot, 'docs', page), 'utf8');
  return [...text.matchAll(/^```(\w+)\n(.*?)^```$/gms)]
    .filter((match) => match[1] === language)
    .map((match) => match[2]);
}
