import type { Row, Scalar } from './schema.js';

// What the evaluator's aggregates, operators and functions give.

export type Found = Scalar | Row | Row[];

export function total(name: string, values: number[]) {
  if (name === 'count') return values.length;
  if (values.length === 0) return null;
  if (name === 'min' || name === 'max') return values.reduce((a, b) => (a < b === (name === 'min') ? a : b));
  return values.reduce((a, b) => a + b) / (name === 'avg' ? values.length : 1);
}

/** These give null for a null operand. */
const strict: Record<string, (a: never, b: never) => Scalar> = {
  $1: (a) => a,
  'not $1': (a) => !a,
  '$1 = $2': (a, b) => a === b,
  '$1 != $2': (a, b) => a !== b,
  '$1 < $2': (a, b) => a < b,
  '$1 <= $2': (a, b) => a <= b,
  '$1 > $2': (a, b) => a > b,
  '$1 >= $2': (a, b) => a >= b,
  '$1 + $2': (a: number, b: number) => a + b,
  '$1 - $2': (a, b) => a - b,
  '$1 * $2': (a, b) => a * b,
  '$1 / 2': (a) => a / 2,
  'abs(-$1)': (a) => Math.abs(a),
  'length($1)': (a: string) => a.length,
  'year($1)': (a: string) => Number(a.slice(0, 4)),
  'month($1)': (a: string) => Number(a.slice(5, 7)),
  '$1 contains $2': (a: string, b) => a.includes(b),
  '$1 does_not_contain $2': (a: string, b) => !a.includes(b),
  '$1 starts_with $2': (a: string, b) => a.startsWith(b),
  '$1 ends_with $2': (a: string, b) => a.endsWith(b),
};

export function operate(pattern: string, operands: Found[]): Found {
  const [a = null, b = null, c = null] = operands;
  const simple = strict[pattern];
  if (simple) return operands.includes(null) ? null : simple(a as never, b as never);
  if (pattern.includes(' not ')) return operate('not $1', [operate(pattern.replace(' not ', ' '), operands)]);
  switch (pattern) {
    case '$1 and $2':
      return operands.includes(false) ? false : operands.includes(null) ? null : true;
    case '$1 or $2':
      return operands.includes(true) ? true : operands.includes(null) ? null : false;
    case '$1 in ($2, $3)':
      return operate('$1 or $2', [operate('$1 = $2', [a, b]), operate('$1 = $2', [a, c])]);
    case '$1 between $2 and $3':
      return operate('$1 and $2', [operate('$1 >= $2', [a, b]), operate('$1 <= $2', [a, c])]);
    case '$1 is null':
      return a === null;
    case 'coalesce($1, $2)':
      return a ?? b;
    case 'concat($1, $2)':
      return operands.join('');
    default:
      throw new Error(`The evaluator does not know ${pattern}.`);
  }
}

const calendars = new Map<string, Intl.DateTimeFormat>();

/** The date on which an instant falls in a time zone. Any other value is given back. */
export function dateIn(timeZone: string, value: Found): Found {
  if (typeof value !== 'string' || !value.endsWith('Z')) return value;
  // Swedish writes a date as ISO 8601 does.
  const calendar = calendars.get(timeZone) ?? new Intl.DateTimeFormat('sv', { timeZone });
  calendars.set(timeZone, calendar);
  return calendar.format(new Date(value));
}
