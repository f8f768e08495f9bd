import type { Aggregate, Operation } from '../plan/plan.js';
import { textType } from '../plan/types.js';
import { textOf } from './json.js';

/** Whatever it returns can stand beside any operator, a cast included. */
export function operationSql({ operator, type, operands: values }: Operation, operands: readonly string[]): string {
  if (typeof operator !== 'string') return `(${operator.sql(...operands)})::${type.sql}`;
  const [a = '', b = '', c = ''] = operands;
  switch (operator) {
    case '+':
    case '-':
    case '*':
    case '/':
    case '=':
    case '!=':
    case '<':
    case '<=':
    case '>':
    case '>=':
    case 'and':
    case 'or':
    case 'like':
    case 'ilike':
      return `(${operands.join(` ${operator} `)})`;
    case 'negate':
      return `(- ${a})`;
    case 'not':
      return `(not ${a})`;
    case 'isNull':
      return `(${a} is null)`;
    case 'isTrue':
      return `(${a} is true)`;
    case 'between':
      return `(${a} between ${b} and ${c})`;
    case 'within':
      return `(${a} >= ${b} and ${a} < ${c})`;
    case 'in':
      return `(${a} in (${operands.slice(1).join(', ')}))`;
    case 'inArray':
      return `(${a} = any(${b}))`;
    case 'inLongArray':
      return `(${a} in (select unnest(${b})))`;
    case 'hasElement':
      return `(${b} = any(${a}))`;
    case 'escapeLike':
      return String.raw`regexp_replace(${a}, E'[\\\\%_]', E'\\\\\\&', 'g')`;
    case 'join':
      return `(${operands.join(' || ')})`;
    case 'row':
      return `(${operands.join(', ')})`;
    case 'keyText':
      return `(case when ${a} is not null then row(${operands.join(', ')})::text end)`;
    case 'cast':
      // Widened in binary, the real 0.1 would become 0.10000000149.
      return `${a}${values[0]?.type.sql === 'float4' ? '::text' : ''}::${type.sql}`;
    case 'spell':
      return textOf(a, values[0]?.type ?? textType);
    case 'dateIn':
      return `(${a} at time zone ${b})::date`;
  }
}

export function aggregateSql({ name, distinct, type }: Aggregate, operand = '*'): string {
  if (name === 'min' || name === 'max') {
    if (type.type === 'boolean') return `${name === 'min' ? 'bool_and' : 'bool_or'}(${operand})`;
    if (type.type === 'uuid') return `${name}(${operand}::text collate "C")::uuid`;
  }
  const call = `${name}(${distinct ? 'distinct ' : ''}${operand})`;
  return name === 'sum' ? `${call}::${type.sql}` : call;
}
