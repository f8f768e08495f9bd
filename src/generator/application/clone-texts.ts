import { isDeepStrictEqual } from 'node:util';
import { keelsonsTexts, languagesUnder, textsUnder } from '../../platform/i18n/locale-files.js';
import { isTree, type Tree } from '../../platform/tree.js';
import { readFiles, type ApplicationFile } from './files.js';

/**
 * The texts that a clone has and the package lacks. Where both have a text and the two differ, either may be the one
 * that was changed, so the package's is used and the key is reported.
 */
export function cloneTexts(clone: string): { files: ApplicationFile[]; warnings: string[] } {
  const files: ApplicationFile[] = [];
  const warnings: string[] = [];
  for (const language of languagesUnder(clone)) {
    const differing: string[] = [];
    const own = missingFrom(keelsonsTexts(language), textsUnder(clone, language, { example: false }), '', differing);
    if (own) files.push({ path: `locales/${language}/application.json`, content: `${JSON.stringify(own, null, 2)}\n` });
    // In a file of its own, so that `remove-example` finds it.
    files.push(...readFiles(clone, `locales/${language}/example.json`));
    if (differing.length > 0) {
      warnings.push(
        `The clone's ${language} texts for ${differing.join(', ')} differ from Keelson's, and were not copied.`,
      );
    }
  }
  return { files, warnings };
}

function missingFrom(packaged: Tree, texts: Tree, prefix: string, differing: string[]): Tree | undefined {
  const entries = Object.entries(texts).flatMap(([key, value]): [string, unknown][] => {
    const other = packaged[key];
    if (!Object.hasOwn(packaged, key)) return [[key, value]];
    if (isTree(value) && isTree(other)) {
      const missing = missingFrom(other, value, `${prefix}${key}.`, differing);
      return missing ? [[key, missing]] : [];
    }
    if (!isDeepStrictEqual(value, other)) differing.push(prefix + key);
    return [];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
