import { keywords, periods } from '../../../src/query/syntax/keywords.js';
import { spansOf, type Span } from './spans.js';

export interface Highlight {
  readonly from: number;
  readonly to: number;
  readonly role: 'keyword' | 'entity' | 'function' | 'string' | 'number' | 'parameter' | 'comment';
}

const known: ReadonlySet<string> = new Set([...keywords, ...periods]);

export function highlightsOf(text: string): Highlight[] {
  const spans = spansOf(text);
  return spans.flatMap((span, index) => {
    const role = roleOf(span, spans[index - 1], spans[index + 1]);
    return role ? { from: span.from, to: span.to, role } : [];
  });
}

function roleOf({ kind, key }: Span, previous?: Span, next?: Span): Highlight['role'] | undefined {
  if (kind === 'symbol' || previous?.key === '.' || next?.key === '.') return undefined;
  if (kind !== 'word' && kind !== 'name') return kind;
  if (previous?.key === 'from') return 'entity';
  if (known.has(key)) return 'keyword';
  return next?.key === '(' ? 'function' : undefined;
}
