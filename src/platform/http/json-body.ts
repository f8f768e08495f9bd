import { isUtf8 } from 'node:buffer';
import { Decimal } from 'decimal.js';
import { message, Problem } from '../errors/problem.js';

/** Deeper values would overflow the stack of whatever walks them later. */
const maxDepth = 100;

/** A double holds any 15 digits, so a body without a longer number or a large exponent needs no second look. */
const suspectNumber = /[\d.]{16}|\d[eE][+-]?\d{2}/;

const escapeQuoteOrNumber = /\\.|"|-?\d[\d.eE+-]*/g;

/** Like JSON.parse, but a number that a double would round arrives as its exact text. */
export function parseJsonBody(bytes: Buffer): unknown {
  if (!isUtf8(bytes)) throw new Problem('validation', message('http.notUtf8'));
  const text = bytes.toString().replace(/^\uFEFF/, '');
  const value = parse(text);
  checkShape(value, 0);
  if (!suspectNumber.test(text)) return value;
  const exact = quoteInexactNumbers(text);
  return exact.length === text.length ? value : parse(exact);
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

function quoteInexactNumbers(json: string): string {
  let inString = false;
  return json.replace(escapeQuoteOrNumber, (token) => {
    if (token === '"') inString = !inString;
    return inString || !suspectNumber.test(token) || fitsDouble(token) ? token : `"${token}"`;
  });
}

function fitsDouble(token: string): boolean {
  const double = Number(token);
  if (/^-?\d+$/.test(token)) return Number.isSafeInteger(double);
  return Number.isFinite(double) && new Decimal(token).equals(double);
}
