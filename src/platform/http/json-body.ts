import { isUtf8 } from 'node:buffer';
import { message, Problem } from '../errors/problem.js';
import { quoteNumbers, withDigits } from '../exact-json.js';

/** Deeper values would overflow the stack of whatever walks them later. */
const maxDepth = 100;

/** Like JSON.parse, but a number that a double would round arrives as its digits: a string, or else an `ExactNumber`. */
export function parseJsonBody(bytes: Buffer, exactNumbers = false): unknown {
  if (!isUtf8(bytes)) throw new Problem('validation', message('http.notUtf8'));
  const text = bytes.toString().replace(/^\uFEFF/, '');
  const value = parse(text);
  checkShape(value, 0);
  const quoted = quoteNumbers(text);
  if (quoted.length === text.length) return value;
  return exactNumbers ? withDigits(value, parse(quoted)) : parse(quoted);
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const offset = /at position (\d+)/.exec((error as Error).message)?.[1];
    const detail = offset ? message('http.badJsonAt', { character: Number(offset) + 1 }) : message('http.badJson');
    throw new Problem('validation', detail);
  }
}

function checkShape(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth === maxDepth) throw new Problem('validation', message('http.jsonTooDeep', { limit: maxDepth }));
  // Copying such a member by assignment would replace the copy's prototype.
  if (Object.hasOwn(value, '__proto__')) throw new Problem('validation', message('http.jsonProto'));
  for (const member of Array.isArray(value) ? value : Object.values(value)) checkShape(member, depth + 1);
}
