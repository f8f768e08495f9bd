import type { ArithmeticOperator } from '../syntax/tree.js';
import { asNumber, type Operand } from './operands.js';
import type { Value } from './plan.js';
import { fractionType, widerNumber } from './types.js';
import { cast, operation } from './values.js';

/** Unlike PostgreSQL's, this division keeps the fraction of two integers. */
export function arithmetic(operator: ArithmeticOperator, left: Operand, right: Operand): Value {
  const [a, b] = [asNumber(left, right.value?.type), asNumber(right, left.value?.type)];
  const wider = widerNumber(a.type, b.type);
  const type = operator === '/' ? widerNumber(wider, fractionType) : wider;
  return operation(operator, [cast(a, type), cast(b, type)], type, true);
}

export function negation(operand: Operand): Value {
  const value = widened(asNumber(operand));
  return operation('negate', [value], value.type, true);
}

export function widened(number: Value): Value {
  return cast(number, widerNumber(number.type, number.type));
}
