import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../errors/startup-error.js';
import { packageRoot } from '../package-root.js';
import { mergeTrees, type Tree } from '../tree.js';

const folder = join(packageRoot, 'locales');

/** Each folder of locales/ is a language. */
export function availableLanguages(): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name)
    .sort();
}

/** All the files of a language as one tree. */
export function readTexts(language: string): Tree {
  const files = readdirSync(join(folder, language)).filter((file) => file.endsWith('.json'));
  return mergeTrees(files.sort().map((file) => readFile(join(language, file))));
}

function readFile(name: string): Tree {
  try {
    return JSON.parse(readFileSync(join(folder, name), 'utf8').trim()) as Tree;
  } catch (error) {
    throw new StartupError(`${join('locales', name)} is not valid JSON: ${(error as Error).message}`);
  }
}
