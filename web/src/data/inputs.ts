import { parseExact, stringifyExact } from '../../../src/platform/exact-json.js';
import type { Field } from '../api/catalog.js';
import type { Separators } from '../i18n/format.js';
import { plainText } from '../values/row.js';

export function isNumeric(field: Field): boolean {
  return !field.array && ['integer', 'bigint', 'numeric', 'float'].includes(field.type);
}

export function isJson(field: Field): boolean {
  return Boolean(field.array) || field.type === 'json';
}

export function isInstant(field: Field): boolean {
  return !field.array && (field.type === 'timestamp' || field.type === 'timestamptz');
}

/** What a field's control holds for a stored value. */
export function inputOf(field: Field, value: unknown, { decimal }: Separators): string {
  if (value === null || value === undefined) return '';
  if (isJson(field)) return stringifyExact(value, undefined, field.array ? undefined : 2);
  const text = plainText(value);
  if (isNumeric(field)) return text.replace('.', decimal);
  const moment = isInstant(field) ? momentOf(text) : undefined;
  if (!moment) return text;
  return new Date(moment.getTime() - moment.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

/**
 * The value to send for what was typed. Whatever is not understood is sent as typed, for the server to refuse in its
 * own words; only JSON that does not parse throws.
 */
export function valueOf(field: Field, input: string, separators: Separators): unknown {
  if (field.type === 'text' && !field.array) return input === '' && (field.nullable || field.required) ? null : input;
  const text = input.trim();
  if (text === '') return null;
  if (isJson(field)) return parseExact(text);
  if (field.type === 'boolean') return text === 'true';
  if (isInstant(field)) return momentOf(text)?.toISOString() ?? text;
  if (field.type === 'enum') return input;
  if (!isNumeric(field)) return text;
  const digits = plainDigits(text, separators);
  const isExact = field.type === 'bigint' || field.type === 'numeric';
  return isExact || !/^-?\d+(\.\d+)?(e[+-]?\d{1,2})?$/i.test(digits) ? digits : Number(digits);
}

/** Undefined for such instants as `infinity` and `0044-03-15 00:00:00 BC`, which a Date would misread or refuse. */
function momentOf(text: string): Date | undefined {
  return /^\d{4}-\d\d-\d\dT/.test(text) && !Number.isNaN(Date.parse(text)) ? new Date(text) : undefined;
}

/** Drops group separators only where they stand between groups of three, so a German `12.5` never becomes 125. */
function plainDigits(text: string, { decimal, group }: Separators): string {
  const [whole = '', ...fraction] = text.replace(/\s/g, '').replace(/^−/, '-').split(decimal);
  const [first = '', ...groups] = whole.split(group);
  const isGrouped = /^-?[1-9]\d{0,2}$/.test(first) && groups.every((digits) => /^\d{3}$/.test(digits));
  return [isGrouped ? first + groups.join('') : whole, ...fraction].join('.');
}
