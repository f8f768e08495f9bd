import type { MatchOperator } from './tree.js';

export { periods } from './tree.js';

interface MatchWord {
  readonly operator: MatchOperator;
  readonly ignoreCase?: boolean;
  readonly negated?: boolean;
}

export const matchWords: ReadonlyMap<string, MatchWord> = new Map<string, MatchWord>([
  ['like', { operator: 'like' }],
  ['ilike', { operator: 'like', ignoreCase: true }],
  ['contains', { operator: 'contains' }],
  ['contains_ignore_case', { operator: 'contains', ignoreCase: true }],
  ['does_not_contain', { operator: 'contains', negated: true }],
  ['does_not_contain_ignore_case', { operator: 'contains', ignoreCase: true, negated: true }],
  ['starts_with', { operator: 'starts_with' }],
  ['starts_with_ignore_case', { operator: 'starts_with', ignoreCase: true }],
  ['ends_with', { operator: 'ends_with' }],
  ['ends_with_ignore_case', { operator: 'ends_with', ignoreCase: true }],
]);

/** The words that need backticks to begin a path. Every other keyword is a name wherever a name can stand. */
export const reservedWords: readonly string[] = 'select distinct from where as and or not null true false'.split(' ');

export const keywords: readonly string[] = [
  ...reservedWords,
  ...'group order by having asc desc nulls first last limit offset in not_in between is during exists'.split(' '),
  ...matchWords.keys(),
];

export const aggregates = ['count', 'sum', 'avg', 'min', 'max'] as const;
export type AggregateName = (typeof aggregates)[number];
