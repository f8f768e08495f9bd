import type { Token } from './lexer.js';

const habits: Readonly<Record<string, readonly string[]>> = {
  join: ['join', 'inner', 'left', 'right', 'full', 'cross', 'natural'],
  equals: ['==', '===', '!=='],
  logic: ['&&', '||', '!'],
  typographicQuotes: [...'‘’‚“”„«»´'],
  placeholder: ['?', '$', '@', ':'],
  cast: ['::'],
  union: ['union', 'intersect', 'except'],
  write: ['insert', 'update', 'delete', 'drop', 'alter', 'create', 'truncate', 'merge', 'grant', 'into'],
  subquery: ['select'],
};

/** The habit from SQL or another language that would explain an unexpected token. */
export function habitBehind(token: Token): string | undefined {
  const written = token.kind === 'unknown' ? token.text : token.key;
  return Object.keys(habits).find((habit) => habits[habit]?.includes(written));
}
