import { nearestName } from '../../platform/errors/nearest-name.js';
import { aggregates } from '../syntax/keywords.js';
import { excerpt, refusal } from '../syntax/refusal.js';
import type { Call } from '../syntax/tree.js';
import { widened } from './arithmetic.js';
import { givenAs, input } from './inputs.js';
import { asNumber, asText, mismatch, settle, sharedType, type Operand } from './operands.js';
import type { Table, Value } from './plan.js';
import type { Planner, Scope } from './planner.js';
import type { ParameterType, QueryFunction } from './query-function.js';
import { timeZoneFor } from './time-zones.js';
import { commonType, describeType, isOneOf, isTemporal, isWhole, scalar, textType, type Type } from './types.js';
import { cast, comparable, operation } from './values.js';

export function findFunction({ language: { functions } }: Planner, call: Call): QueryFunction {
  const found = functions.get(call.name.toLowerCase());
  if (!found) {
    const names = [...aggregates, ...[...functions.values()].map(({ name }) => name)];
    throw refusal('invalid.unknownFunction', call, { name: excerpt(call.name) }, nearestName(call.name, names));
  }
  const { name, fewest, most } = found;
  if (call.star || call.distinct) throw refusal('invalid.notAnAggregate', call, { name });
  if (call.operands.length < fewest || call.operands.length > most) {
    throw refusal('invalid.operandCount', call, { name, expected: fewest === most ? fewest : `${fewest}–${most}` });
  }
  return found;
}

export function callOf({ planner, table }: Scope, operator: QueryFunction, given: readonly Operand[]): Value {
  const { parameters, returns, neverFails } = operator;
  const parameterAt = (index: number): ParameterType => parameters[Math.min(index, parameters.length - 1)] ?? 'any';
  const same = sharedType(
    planner,
    given.filter((_, index) => parameterAt(index) === 'same'),
  );
  const operands = given.map((operand, index) => passed(operand, parameterAt(index), same, table));
  const type = returns === 'same' ? (operands[0]?.type ?? textType) : scalar(returns);
  return { kind: 'operation', operator, operands, type: isWhole(type) ? scalar(type.type) : type, raises: !neverFails };
}

function passed(operand: Operand, parameter: ParameterType, same: Type, table: Table): Value {
  switch (parameter) {
    case 'same':
      return comparable(cast(settle(operand, same), isWhole(same) ? scalar(same.type) : same));
    case 'number':
      return widened(asNumber(operand));
    case 'text':
      return asText(operand);
    case 'any':
      return operand.value ? operation('spell', [operand.value], textType) : asText(operand);
    default:
      return passedAs(operand, parameter === 'integer' ? { type: parameter, sql: 'int4' } : scalar(parameter), table);
  }
}

function passedAs(operand: Operand, type: Type, table: Table): Value {
  const { node, value } = operand;
  if (!value) return cast(givenAs(operand.node, type), type);
  if (type.type === 'date' && isOneOf(value.type, 'timestamp', 'timestamptz')) {
    const timeZone = input(`time zone ${table.trusted}`, textType, (inputs) => timeZoneFor(table, inputs));
    return operation('dateIn', [cast(value, scalar('timestamptz')), timeZone], type, true);
  }
  const fits = isTemporal(type) ? isTemporal(value.type) : commonType(value.type, type)?.type === type.type;
  if (fits || (type.type === 'numeric' && isOneOf(value.type, 'float'))) return cast(value, type);
  throw mismatch(node, describeType(type), value.type);
}
