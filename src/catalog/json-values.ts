import { ExactNumber } from '../platform/exact-json.js';
import { refuse, type Reading } from './reading.js';

/** PostgreSQL stores no NUL, and a lone surrogate would reach it as U+FFFD. */
export const unstorable = /[\0\p{Surrogate}]/u;
/** Within what jsonb holds. It stores a number written out, so a longer exponent would turn a few bytes into very many. */
const storableNumber = /^-?\d{1,100000}(\.\d{1,15000})?(e[+-]?\d{1,3})?$/i;
const deepestJson = 100;

/** Why a json or jsonb column cannot hold the value. */
export function jsonFault(input: unknown, depth = 0): Reading<never> | undefined {
  if (typeof input === 'string') return unstorable.test(input) ? refuse('unstorable') : undefined;
  if (typeof input === 'number') return Number.isFinite(input) ? undefined : refuse('outOfRange');
  if (input === null || typeof input === 'boolean') return undefined;
  if (typeof input !== 'object') return refuse('json');
  if (input instanceof ExactNumber) return storableNumber.test(input.text) ? undefined : refuse('outOfRange');
  if (depth >= deepestJson) return refuse('tooDeep', { limit: deepestJson });
  for (const [key, item] of Object.entries(input)) {
    const fault = jsonFault(key, depth) ?? jsonFault(item, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}
