import { refusal } from '../syntax/refusal.js';
import type { Located } from '../syntax/tree.js';
import type { Constant, Operation, Operator, Value } from './plan.js';
import { booleanType, describeType, isBinaryFloat, isOneOf, isTemporal, isWhole, type Type } from './types.js';

export const always: Constant = { kind: 'constant', type: booleanType, value: true };
export const never: Constant = { kind: 'constant', type: booleanType, value: false };

export function operation(operator: Operator, operands: readonly Value[], type: Type, raises = false): Operation {
  return { kind: 'operation', operator, operands, type, raises };
}

export function test(operator: Operator, ...operands: readonly Value[]): Value {
  return operation(operator, operands, booleanType);
}

export function not(condition: Value): Value {
  if (condition.kind === 'constant') return condition.value ? never : always;
  return test('not', condition);
}

/** Drops what a constant decides, which is how an optional filter leaves the statement. */
export function connect(operator: 'and' | 'or', conditions: readonly Value[]): Value {
  const [neutral, decisive] = operator === 'and' ? [always, never] : [never, always];
  if (conditions.includes(decisive)) return decisive;
  const open = conditions.filter((condition) => condition !== neutral);
  return open.length > 1 ? operation(operator, open, booleanType) : (open[0] ?? neutral);
}

export function conjuncts(condition: Value): readonly Value[] {
  return condition.kind === 'operation' && condition.operator === 'and'
    ? condition.operands.flatMap(conjuncts)
    : [condition];
}

export function cast(value: Value, type: Type): Value {
  if (value.type.sql === type.sql && value.type.type === type.type) return value;
  const narrows = isWhole(type) && type.sql !== 'int8';
  return operation('cast', [value], type, narrows || isBinaryFloat(type) || isTemporal(type) || type.type === 'json');
}

/** Leaves alone what PostgreSQL compares as it is, so that its index still serves. */
export function convert(value: Value, type: Type): Value {
  const alike = (isWhole(value.type) && isWhole(type)) || (isOneOf(value.type, 'text') && isOneOf(type, 'text'));
  return alike ? value : cast(value, type);
}

/** PostgreSQL can tell two jsonb values apart, but not two json values. */
export function comparable(value: Value): Value {
  const { type } = value;
  return type.type === 'json' ? cast(value, { ...type, sql: type.array ? 'jsonb[]' : 'jsonb' }) : value;
}

export function requireOrdered(value: Value, node: Located): void {
  if (value.type.type === 'json') throw refusal('type.unordered', node, { type: describeType(value.type) });
}

export function contains(value: Value, wanted: (part: Value) => boolean): boolean {
  return wanted(value) || ('operands' in value && value.operands.some((operand) => contains(operand, wanted)));
}

export function mayRaise(value: Value): boolean {
  return contains(value, (part) => 'raises' in part && part.raises);
}

const signatures = new WeakMap<Value, string>();

/** Equal for two values that compute the same thing in the same way. */
export function signature(value: Value): string {
  const text = signatures.get(value) ?? spell(value);
  signatures.set(value, text);
  return text;
}

function spell(value: Value): string {
  if (value.kind === 'column') return JSON.stringify([value.source.id, value.column, value.field?.opaque === true]);
  if (value.kind === 'input') return JSON.stringify(value.id);
  if (value.kind === 'constant') return String(value.value);
  const operands = `(${value.operands.map(signature).join()})`;
  if (value.kind === 'operation') {
    const { operator, type } = value;
    return `${typeof operator === 'string' ? operator : `@${operator.name}`}:${type.sql}${operands}`;
  }
  const name = value.kind === 'exists' ? 'exists' : `${value.name}:${value.distinct}`;
  return `${name}[${value.over.map((table) => table.id).join()}]${operands}`;
}
