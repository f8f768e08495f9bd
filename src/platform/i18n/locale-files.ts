import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { StartupError } from '../errors/startup-error.js';
import { applicationRoot, packageRoot } from '../package-root.js';
import { mergeTrees, type Tree } from '../tree.js';

export function availableLanguages(): string[] {
  return [...new Set([packageRoot, applicationRoot].flatMap(languagesUnder))].sort();
}

/** All the files of a language as one tree. An application's texts replace the package's key by key. */
export function readTexts(language: string): Tree {
  const own = textsUnder(applicationRoot, language, { example: true });
  return applicationRoot === packageRoot ? own : mergeTrees([keelsonsTexts(language), own]);
}

/** The example's labels are left out, or they would label an application's entity of the same name. */
export function keelsonsTexts(language: string): Tree {
  return textsUnder(packageRoot, language, { example: false });
}

/** Each folder of locales/ is a language. */
export function languagesUnder(root: string): string[] {
  const folder = join(root, 'locales');
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  return entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
}

export function textsUnder(root: string, language: string, { example }: { example: boolean }): Tree {
  const folder = join(root, 'locales', language);
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  const files = names.filter((name) => name.endsWith('.json') && (example || name !== 'example.json'));
  return mergeTrees(files.map((name) => readFile(root, join(folder, name))));
}

function readFile(root: string, file: string): Tree {
  try {
    return JSON.parse(readFileSync(file, 'utf8').trim()) as Tree;
  } catch (error) {
    throw new StartupError(`${relative(root, file)} is not valid JSON: ${(error as Error).message}`);
  }
}
