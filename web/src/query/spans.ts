/** A piece of query text. Unlike the server's lexer, this one keeps comments and copes with unfinished text. */
export interface Span {
  readonly kind: 'comment' | 'string' | 'name' | 'parameter' | 'word' | 'number' | 'symbol';
  readonly from: number;
  readonly to: number;
  readonly text: string;
  /** A word in lower case, or a symbol. */
  readonly key: string;
}

const patterns: Readonly<Record<Span['kind'], RegExp>> = {
  comment: /--.*|\/\*[^]*?(?:\*\/|$)/u,
  string: /(?:'[^']*'?)+|(?:"[^"]*"?)+/u,
  name: /(?:`[^`]*`?)+/u,
  parameter: /(?<!:):[\p{L}\p{N}_][\p{L}\p{M}\p{N}_]*/u,
  word: /[\p{L}_][\p{L}\p{M}\p{N}_$]*/u,
  number: /\d+(?:\.\d*)?(?:[eE][+-]?\d+)?/u,
  symbol: /[=!<>&|]+|\S/u,
};
const kinds = Object.keys(patterns) as Span['kind'][];
const anySpan = new RegExp(kinds.map((kind) => `(${patterns[kind].source})`).join('|'), 'gu');

export function spansOf(source: string): Span[] {
  return [...source.matchAll(anySpan)].map(({ 0: text, index, ...groups }) => {
    const kind = kinds.find((_, at) => groups[at + 1] !== undefined) ?? 'symbol';
    const key = kind === 'word' || kind === 'symbol' ? text.toLowerCase() : '';
    return { kind, from: index, to: index + text.length, text, key };
  });
}

export function codeSpansOf(source: string): Span[] {
  return spansOf(source).filter((span) => span.kind !== 'comment');
}

/** What the server's position points at; at the end of the text, its last piece. Columns count code points. */
export function rangeAt(
  source: string,
  { line, column }: { line: number; column: number },
): { from: number; to: number } {
  const lines = source.split('\n');
  const before = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
  const offset = before + [...(lines[line - 1] ?? '')].slice(0, column - 1).join('').length;
  const spans = spansOf(source);
  const { from = 0, to = 0 } = spans.find((span) => span.to > offset) ?? spans.at(-1) ?? {};
  return { from, to };
}

/** Puts a suggestion in place of a range, inside the same quotes if it had any. */
export function corrected(source: string, { from, to }: { from: number; to: number }, suggestion: string): string {
  const [quote = ''] = /^['"`]/.exec(source.slice(from, to)) ?? [];
  const word = quote ? quote + suggestion.replaceAll(quote, quote + quote) + quote : suggestion;
  return source.slice(0, from) + word + source.slice(to);
}
