import { message, type Message } from '../platform/errors/problem.js';
import { isDate, readInstant, readTime } from './calendar.js';
import type { ScalarType, ValueType } from './model.js';

export type BoundScalar = string | number | boolean | null;

/** Ready for the driver, and for a cast from its text. JSON is its text, and binary is `\x` and hex. */
export type BoundValue = BoundScalar | BoundScalar[];

export type Reading<Value = BoundValue> =
  { readonly ok: true; readonly value: Value } | { readonly ok: false; readonly reason: Message };

export function refuse(reason: string, variables?: Message['variables']): Reading<never> {
  return { ok: false, reason: message(`values.${reason}`, variables) };
}

/** Checks a value from JSON against a type. Null fits every type. An `integer` may be as wide as 2^53. */
export function readValue(type: ValueType, input: unknown): Reading {
  if (!type.array || input === null) return readScalar(type, input);
  if (!Array.isArray(input)) return refuse('list');
  const value: BoundScalar[] = [];
  for (const item of input) {
    const reading = readScalar(type, item);
    if (!reading.ok) return refuse('item', { position: value.length + 1, reason: reading.reason });
    value.push(reading.value);
  }
  return accept(value);
}

type Reader = (input: unknown, type: ValueType) => Reading<BoundScalar>;

const integerPattern = /^[+-]?\d{1,40}$/;
const decimalPattern = /^[+-]?(\d{1,1000}(\.\d{0,1000})?|\.\d{1,1000})(e[+-]?\d{1,3})?$/i;
const uuidPattern = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** PostgreSQL stores no NUL, and a lone surrogate would reach it as U+FFFD. */
const unstorable = /[\0\p{Surrogate}]/u;
const deepestJson = 100;

const readers: Readonly<Record<ScalarType, Reader>> = {
  text(input) {
    if (typeof input === 'number') return isExact(input) ? accept(String(input)) : refuse('inexact');
    if (typeof input !== 'string') return refuse('text');
    return unstorable.test(input) ? refuse('unstorable') : accept(input);
  },
  integer(input) {
    const value = typeof input === 'string' && integerPattern.test(input) ? Number(input) : input;
    if (typeof value !== 'number' || !Number.isInteger(value)) return refuse('integer');
    return Number.isSafeInteger(value) ? accept(value) : refuse('outOfRange');
  },
  bigint(input) {
    if (typeof input === 'number' && Number.isInteger(input)) {
      return Number.isSafeInteger(input) ? accept(String(input)) : refuse('inexact');
    }
    if (typeof input !== 'string' || !integerPattern.test(input)) return refuse('integer');
    const value = BigInt(input);
    return BigInt.asIntN(64, value) === value ? accept(String(value)) : refuse('outOfRange');
  },
  numeric(input) {
    if (typeof input === 'number') return isExact(input) ? accept(String(input)) : refuse('inexact');
    return typeof input === 'string' && decimalPattern.test(input) ? accept(input) : refuse('number');
  },
  float(input) {
    const value = typeof input === 'string' && decimalPattern.test(input) ? Number(input) : input;
    if (typeof value !== 'number') return refuse('number');
    return Number.isFinite(value) ? accept(value) : refuse('outOfRange');
  },
  boolean(input) {
    if (typeof input === 'boolean') return accept(input);
    return input === 'true' || input === 'false' ? accept(input === 'true') : refuse('boolean');
  },
  date: fromText('date', (text) => (isDate(text) ? text : undefined)),
  time: fromText('time', readTime),
  timestamp: fromText('instant', readInstant),
  timestamptz: fromText('instant', readInstant),
  uuid: fromText('uuid', (text) => (uuidPattern.test(text) ? text.toLowerCase() : undefined)),
  enum(input, { values = [] }) {
    const text = typeof input === 'number' ? String(input) : input;
    return typeof text === 'string' && values.includes(text)
      ? accept(text)
      : refuse('enum', { values: values.join(', ') });
  },
  json: (input) => jsonFault(input, 0) ?? accept(JSON.stringify(input)),
  binary: fromText('binary', (text) => {
    const bytes = Buffer.from(text, 'base64');
    // Node passes over what is not base64, so only the way back shows that all of it was.
    return bytes.toString('base64') === text.padEnd(Math.ceil(text.length / 4) * 4, '=')
      ? `\\x${bytes.toString('hex')}`
      : undefined;
  }),
};

function readScalar(type: ValueType, input: unknown): Reading<BoundScalar> {
  return input === null ? accept(null) : readers[type.type](input, type);
}

function accept<Value>(value: Value): Reading<Value> {
  return { ok: true, value };
}

function fromText(reason: string, read: (text: string) => string | undefined): Reader {
  return (input) => {
    const value = typeof input === 'string' ? read(input) : undefined;
    return value === undefined ? refuse(reason) : accept(value);
  };
}

/** A double keeps any 15 digits. One that needs more has probably been rounded on its way here. */
function isExact(value: number): boolean {
  return Number.isSafeInteger(value) || (Math.abs(value) < 1e15 && Number(value.toPrecision(15)) === value);
}

function jsonFault(input: unknown, depth: number): Reading<never> | undefined {
  if (typeof input === 'string') return unstorable.test(input) ? refuse('unstorable') : undefined;
  if (typeof input === 'number') return Number.isFinite(input) ? undefined : refuse('outOfRange');
  if (input === null || typeof input === 'boolean') return undefined;
  if (typeof input !== 'object') return refuse('json');
  if (depth >= deepestJson) return refuse('tooDeep', { limit: deepestJson });
  for (const [key, item] of Object.entries(input)) {
    const fault = jsonFault(key, depth) ?? jsonFault(item, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}
