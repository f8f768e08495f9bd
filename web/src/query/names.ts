import { reservedWords } from '../../../src/query/syntax/keywords.js';

function nameText(name: string): string {
  const isPlain = /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) && !reservedWords.includes(name.toLowerCase());
  return isPlain ? name : `\`${name.replaceAll('`', '``')}\``;
}

/** Names from the catalog as a query spells them. */
export function pathText(...names: readonly string[]): string {
  return names.map(nameText).join('.');
}
