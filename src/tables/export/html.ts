import { createHash } from 'node:crypto';
import type { ResultTable } from '../../query/queries.js';
import { escapeMarkup, flatText, isNumeric } from './cells.js';

const style = [
  ':root{color-scheme:light dark;font:14px system-ui,sans-serif}',
  'table{border-collapse:collapse}',
  'th,td{border:1px solid #8886;padding:.25em .6em;text-align:left;vertical-align:top;white-space:pre-wrap}',
  'th{position:sticky;top:0;background:Canvas}',
  '.n{text-align:right;font-variant-numeric:tabular-nums}',
].join('');

/** Lets the page use its own style sheet and nothing else. */
export const htmlPolicy = `default-src 'none'; style-src 'sha256-${createHash('sha256').update(style).digest('base64')}'`;

export async function* htmlChunks({ entity, columns, batches }: ResultTable): AsyncGenerator<string> {
  const head = columns.map(({ path }) => `<th>${escapeMarkup(path)}</th>`).join('');
  yield `<!doctype html>\n<html><head><meta charset="utf-8"><title>${escapeMarkup(entity)}</title><style>${style}</style></head>\n`;
  yield `<body><table>\n<thead><tr>${head}</tr></thead>\n<tbody>\n`;
  const openers = columns.map(({ type, many }) => (isNumeric(type) && !many ? '<td class="n">' : '<td>'));
  for await (const rows of batches) {
    const lines = rows.map((row) => openers.map((opener, at) => `${opener}${escapeMarkup(flatText(row[at]))}</td>`));
    yield lines.map((cells) => `<tr>${cells.join('')}</tr>\n`).join('');
  }
  yield '</tbody>\n</table></body></html>\n';
}
