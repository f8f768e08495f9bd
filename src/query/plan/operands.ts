import { message, type Message } from '../../platform/errors/problem.js';
import { refusal } from '../syntax/refusal.js';
import type { Expression } from '../syntax/tree.js';
import { givenAs, isGiven, rawValue, type Given } from './inputs.js';
import type { Value } from './plan.js';
import type { Planner } from './planner.js';
import {
  booleanType,
  commonType,
  describeType,
  fractionType,
  integerType,
  isExact,
  isNumber,
  isTextual,
  numericType,
  textType,
  widerNumber,
  type Type,
} from './types.js';
import { convert } from './values.js';

/** An operand after a first look. A literal or a parameter has no value yet: it waits for a type. */
export type Operand =
  { readonly node: Expression; readonly value: Value } | { readonly node: Given; value?: undefined };

export function settle(operand: Operand, type: Type): Value {
  return operand.value ? convert(operand.value, type) : givenAs(operand.node, type);
}

/** The one type in which the operands are compared. */
export function sharedType(planner: Planner, operands: readonly Operand[]): Type {
  let shared: Type | undefined;
  for (const { node, value } of operands) {
    if (!value) continue;
    const common = commonType(shared ?? value.type, value.type);
    if (!common) throw mismatch(node, describeType(shared ?? value.type), value.type);
    shared = common;
  }
  if (shared) return shared;
  const given = operands.map(({ node }) => node).filter(isGiven);
  const telling = given.find((node) => node.kind === 'literal' && node.value !== null);
  const type = typeByLook(planner, telling ?? given.find((node) => node.kind === 'parameter') ?? given[0]);
  return given.length > 1 && type === integerType ? fractionType : type;
}

export function together(planner: Planner, operands: readonly Operand[]): Value[] {
  const type = sharedType(planner, operands);
  return operands.map((operand) => settle(operand, type));
}

/** The last resort, for a value that meets nothing with a type. */
function typeByLook(planner: Planner, node: Given | undefined): Type {
  if (!node) return textType;
  if (node.kind === 'literal' && node.number) return typeOfDigits(String(node.value));
  const look = planner.assume((inputs) => typeof rawValue(node, inputs));
  if (look === 'boolean') return booleanType;
  return look === 'number' ? fractionType : textType;
}

function typeOfDigits(digits: string): Type {
  if (digits.replace(/\D/g, '').length > 15) return numericType;
  return /^-?\d+$/.test(digits) ? integerType : fractionType;
}

/** An operand of arithmetic. A given one may have a fraction even beside an integer, and is exact beside an exact one. */
export function asNumber(operand: Operand, beside: Type = integerType): Value {
  if (operand.value) {
    if (isNumber(operand.value.type)) return operand.value;
    throw mismatch(operand.node, message('query.types.numeric'), operand.value.type);
  }
  const { node } = operand;
  const own = node.kind === 'literal' && node.number ? typeOfDigits(String(node.value)) : fractionType;
  return givenAs(node, own === fractionType && isExact(beside) ? widerNumber(own, beside) : own);
}

export function asText(operand: Operand): Value {
  if (!operand.value || isTextual(operand.value.type)) return settle(operand, textType);
  throw mismatch(operand.node, describeType(textType), operand.value.type);
}

export function mismatch(node: Expression, expected: Message, found: Type): Error {
  return refusal('type.mismatch', node, { expected, found: describeType(found) });
}
