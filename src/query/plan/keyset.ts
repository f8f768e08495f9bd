import { bindingType, input } from './inputs.js';
import type { SortKey, Value } from './plan.js';
import type { Planner } from './planner.js';
import { textType } from './types.js';
import { always, connect, never, not, operation, test } from './values.js';

/** A sort key and the cursor's value for it, which is absent for null. */
interface Mark extends SortKey {
  readonly last?: Value;
}

/**
 * The rows that follow the cursor, as one or two ranges of the first sort key. An index can serve each range, but not
 * an `or` of a range and the nulls.
 */
export function rangesAfterCursor(planner: Planner, order: readonly SortKey[]): Value[] {
  const marks = order.map((key, index): Mark => {
    const isNull = planner.assume(({ page }) => page?.after?.[index] === null);
    const last = input(`cursor ${index}`, bindingType(key.value.type), ({ page }) => page?.after?.[index]);
    return isNull ? key : { ...key, last };
  });
  const ranges = rangesAfter(marks).filter((range) => range !== never);
  return ranges.length > 0 ? ranges : [never];
}

function rangesAfter(marks: readonly Mark[]): Value[] {
  const [first, ...rest] = marks;
  if (!first) return [never];
  const { value, last, descending, nullsFirst } = first;
  const isNull = test('isNull', value);
  const afterTie = (): Value => connect('or', rangesAfter(rest));
  if (!last) return [connect('and', [isNull, afterTie()]), nullsFirst ? not(isNull) : never];

  const nulls = nullsFirst || isNeverNull(value) ? never : isNull;
  const [beyond, from] = descending ? (['<', '<='] as const) : (['>', '>='] as const);
  if (rest.length === 0) return [test(beyond, value, last), nulls];
  if (rest.every((mark) => mark.descending === descending && isNeverNull(mark.value) && mark.last)) {
    const row = (values: readonly Value[]): Value => operation('row', values, textType);
    return [test(beyond, row(marks.map((mark) => mark.value)), row(marks.map((mark) => mark.last ?? always))), nulls];
  }
  return [connect('and', [test(from, value, last), connect('or', [test(beyond, value, last), afterTie()])]), nulls];
}

function isNeverNull(value: Value): boolean {
  return value.kind === 'column' && !value.nullable;
}
