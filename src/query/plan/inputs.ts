import { Decimal } from 'decimal.js';
import type { ValueType } from '../../catalog/model.js';
import { mostDimensions, readValue, type BoundValue } from '../../catalog/values.js';
import { parseExact } from '../../platform/exact-json.js';
import { excerpt, refusal } from '../syntax/refusal.js';
import type { Expression, Literal, Parameter } from '../syntax/tree.js';
import type { Input } from './plan.js';
import { isWhole, type Type } from './types.js';

/** Everything that may differ between two runs of one query by callers with the same roles. */
export interface Inputs {
  readonly params: Readonly<Record<string, unknown>>;
  readonly userId: number | null;
  readonly timeZone: string;
  readonly now: number;
  readonly page?: PageInputs;
}

export interface PageInputs {
  readonly size: number;
  /** How many rows the earlier pages held. */
  readonly seen: number;
  /** The sort values of the last of them. */
  readonly after?: readonly (string | null)[];
}

export const noInputs: Inputs = { params: {}, userId: null, timeZone: 'UTC', now: 0 };

/** A value with no type of its own: it takes that of whatever it meets. */
export type Given = Literal | Parameter;

export const currentUserId = 'currentUserId';

export function isGiven(node: Expression): node is Given {
  return node.kind === 'literal' || node.kind === 'parameter';
}

export function rawValue(node: Given, inputs: Inputs): unknown {
  if (node.kind === 'literal') return node.value;
  if (node.name === currentUserId) return inputs.userId;
  const value = Object.hasOwn(inputs.params, node.name) ? inputs.params[node.name] : undefined;
  if (value === undefined) throw refusal('missingParameter.named', node, { name: excerpt(node.name) });
  // An application's own code has dates and big integers where JSON has text.
  if (value instanceof Date) return value.toJSON() ?? String(value);
  return typeof value === 'bigint' ? String(value) : value;
}

/** The list of an `in` has one dimension. A value for an array field may have more. */
export function checked(node: Given, type: ValueType, raw: unknown, maxDimensions = 1): BoundValue {
  const isNumberLiteral = node.kind === 'literal' && node.number === true;
  const reading = readValue(type, isNumberLiteral ? numberAs(type, String(raw)) : raw, maxDimensions);
  if (reading.ok) return reading.value;
  throw refusal('type.value', node, { value: excerpt(written(node)), reason: reading.reason });
}

/** The digits stay text, so `0171` is whole for a text field, and nothing is rounded for a numeric one. */
function numberAs({ type }: ValueType, digits: string): unknown {
  if (type === 'json') return parseExact(new Decimal(digits).toString());
  return type === 'integer' || type === 'bigint' ? digits.replace(/(?<=\d)\.0*$/, '') : digits;
}

export function written(node: Given): string {
  // A selector names its values by their place in the body, such as `predicates[0].values`, which takes no colon.
  if (node.kind === 'parameter') return node.name.includes('.') ? node.name : `:${node.name}`;
  return typeof node.value === 'string' && !node.number ? `'${node.value.replaceAll("'", "''")}'` : String(node.value);
}

/** A number too large for an integer column matches no row of it, and is no error. */
export function bindingType(type: Type): Type {
  return isWhole(type) ? { ...type, sql: 'int8' } : type;
}

export function input(id: string, type: Type, bind: Input['bind']): Input {
  return { kind: 'input', id: `${type.type} ${type.sql} ${id}`, type, bind };
}

export function givenAs(node: Given, type: Type): Input {
  const bind: Input['bind'] = (inputs) => checked(node, type, rawValue(node, inputs), mostDimensions);
  return input(written(node), bindingType(type), bind);
}
