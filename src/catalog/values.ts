import type { ValueType } from './model.js';
import { accept, refuse, type BoundValue, type Reading } from './reading.js';
import { readScalar } from './scalar-values.js';

export type { BoundValue } from './reading.js';

/** PostgreSQL's limit for an array. */
export const mostDimensions = 6;

/** Checks a value from JSON against a type. Null fits every type. An `integer` may be as wide as 2^53. */
export function readValue(type: ValueType, input: unknown, maxDimensions = mostDimensions): Reading {
  if (!type.array || input === null) return readScalar(type, input);
  if (!Array.isArray(input)) return refuse('list');
  const lengths = [input.length];
  // In an array of JSON values, a list is an item.
  for (let first: unknown = input[0]; type.type !== 'json' && Array.isArray(first); first = first[0]) {
    if (lengths.length === maxDimensions) break;
    if (first.length === 0) return refuse('ragged');
    lengths.push(first.length);
  }
  return readArray(type, input, lengths);
}

/** `lengths` has one number for each dimension. */
function readArray(type: ValueType, input: unknown, [length, ...inner]: readonly number[]): Reading {
  if (!Array.isArray(input) || input.length !== length) return refuse('ragged');
  const value: BoundValue[] = [];
  for (const item of input) {
    const reading = inner.length > 0 ? readArray(type, item, inner) : readScalar(type, item);
    if (!reading.ok) return refuse('item', { position: value.length + 1, reason: reading.reason });
    value.push(reading.value);
  }
  return accept(value);
}
