import type { Column, Output, Rows, Selection, Value } from './plan.js';
import { isOneOf } from './types.js';
import { conjuncts, contains, mayRaise, signature } from './values.js';

/**
 * Whether an expression that can fail stands where PostgreSQL is free to evaluate it before the row rules. A selected
 * value does not: it is computed from the finished rows.
 */
export function mayRaiseEarly(selection: Selection): boolean {
  return (
    rowsMayRaise(selection) ||
    selection.order.some(({ value }) => mayRaise(value)) ||
    selection.outputs.some(outputMayRaise)
  );
}

function rowsMayRaise({ source, where }: Rows): boolean {
  if (mayRaise(where)) return true;
  return source.kind === 'groups' && (rowsMayRaise(source.of) || [...source.keys, ...source.aggregates].some(mayRaise));
}

function outputMayRaise(output: Output): boolean {
  if (output.kind === 'list') return mayRaiseEarly(output.selection);
  if (output.kind === 'object') return output.outputs.some(outputMayRaise);
  return contains(output.value, (part) => 'over' in part && mayRaise(part));
}

export function hasAtMostOneRow({ source, where, limit = Infinity }: Selection): boolean {
  if (limit <= 1) return true;
  if (source.kind === 'groups') return source.keys.length === 0;
  const isUnique = (value?: Value): boolean =>
    value?.kind === 'column' && value.owner === source && value.field?.unique === true && !value.field.opaque;
  return conjuncts(where).some(
    (part) =>
      part.kind === 'operation' &&
      part.operator === '=' &&
      isUnique(part.operands[0]) &&
      part.operands[1]?.kind === 'input',
  );
}

/** The input that the filter makes the column equal to. Equal texts or numerics can still be written differently. */
export function fixedValueOf({ where }: Rows, column: Column): Value | undefined {
  for (const part of conjuncts(where)) {
    const [left, right] = part.kind === 'operation' && part.operator === '=' ? part.operands : [];
    if (!left || right?.kind !== 'input' || signature(left) !== signature(column)) continue;
    if ([left, right].every(({ type }) => isOneOf(type, 'integer', 'bigint', 'uuid'))) return right;
  }
  return undefined;
}
