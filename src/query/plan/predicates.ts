import { refusal } from '../syntax/refusal.js';
import type { During, Match, Membership, NullTest, Predicate } from '../syntax/tree.js';
import { bindingType, checked, givenAs, input, isGiven, rawValue, written, type Given } from './inputs.js';
import { asText, mismatch, settle, sharedType, together, type Operand } from './operands.js';
import { daysOf, startOf } from './periods.js';
import type { Value } from './plan.js';
import type { Planner, Scope } from './planner.js';
import { timeZoneFor } from './time-zones.js';
import { booleanType, describeType, isOneOf, isTemporal, scalar, textType, type Type } from './types.js';
import { comparable, operation, requireOrdered, test } from './values.js';

/** From this length on, a list is joined as a table, which PostgreSQL can hash. A shorter one is searched. */
const longList = 64;
/** PostgreSQL recurses at each `%`, and would run out of stack on some texts only. */
const maxWildcards = 1000;

export function predicateOf(scope: Scope, node: Exclude<Predicate, NullTest>, operands: readonly Operand[]): Value {
  const [subject, other] = operands as [Operand, Operand];
  switch (node.kind) {
    case 'comparison':
    case 'between': {
      const operator = node.kind === 'between' ? node.kind : node.operator;
      const values = together(scope.planner, operands).map(comparable);
      if (operator !== '=' && operator !== '!=') for (const value of values) requireOrdered(value, node);
      return test(operator, ...values);
    }
    case 'in':
      return membership(scope.planner, node, operands);
    case 'match':
      return match(node, subject, other);
    case 'during':
      return during(scope, node, subject);
  }
}

function membership(planner: Planner, node: Membership, operands: readonly Operand[]): Value {
  const type = sharedType(planner, operands);
  if (type.array || type.type === 'json') throw refusal('type.notInList', node, { type: describeType(type) });
  const subject = settle(operands[0] as Operand, type);
  const items = node.operands.slice(1);
  if (!items.every(isGiven)) {
    return operation('in', [subject, ...operands.slice(1).map((item) => settle(item, type))], booleanType);
  }

  const { maxListItems } = planner.language.limits;
  const parameters = items.filter((item) => item.kind === 'parameter');
  const isLong = planner.assume((inputs) => {
    const length = parameters.reduce((sum, item) => sum + lengthOf(rawValue(item, inputs)) - 1, items.length);
    if (length > maxListItems) throw refusal('limit.listItems', node, { limit: maxListItems });
    return length >= longList;
  });
  const listType = { ...type, array: true, sql: `${bindingType(type).sql}[]` };
  const list = input(`list ${node.bare} ${items.map(written).join()}`, listType, (inputs) =>
    items.flatMap((item) => {
      const raw = rawValue(item, inputs);
      return checked(item, node.bare || Array.isArray(raw) ? listType : type, raw);
    }),
  );
  return test(isLong ? 'inLongArray' : 'inArray', subject, list);
}

function lengthOf(raw: unknown): number {
  return Array.isArray(raw) ? raw.length : 1;
}

function match({ operator, ignoreCase }: Match, subject: Operand, other: Operand): Value {
  if (subject.value?.type.array && subject.value.type.type !== 'json' && operator === 'contains' && !ignoreCase) {
    return hasElement(subject.value, other);
  }
  const like = ignoreCase ? 'ilike' : 'like';
  const text = asText(subject);
  const before = operator === 'contains' || operator === 'ends_with' ? '%' : '';
  const after = operator === 'contains' || operator === 'starts_with' ? '%' : '';
  if (!other.value) {
    const { node } = other;
    const pattern = input(`${operator} ${written(node)}`, textType, (inputs) => {
      const given = checked(node, textType, rawValue(node, inputs));
      if (typeof given !== 'string') return given;
      return operator === 'like' ? checkedPattern(node, given) : before + given.replace(/[\\%_]/g, '\\$&') + after;
    });
    return test(like, text, pattern);
  }
  if (operator === 'like') return operation(like, [text, asText(other)], booleanType, true);
  const fixed = (value: string): Value => givenAs({ kind: 'literal', value }, textType);
  const pattern = [fixed(before), operation('escapeLike', [asText(other)], textType), fixed(after)];
  return test(like, text, operation('join', pattern, textType));
}

/** PostgreSQL refuses these patterns only on reaching a text that matches up to the fault, which would tell of the text. */
function checkedPattern(node: Given, pattern: string): string {
  const unescaped = pattern.replace(/\\./gsu, '');
  if (unescaped.endsWith('\\')) throw refusal('invalid.patternEnd', node);
  if (unescaped.split('%', maxWildcards + 2).length > maxWildcards + 1) {
    throw refusal('limit.wildcards', node, { limit: maxWildcards });
  }
  return pattern;
}

function hasElement(array: Value, element: Operand): Value {
  const type: Type = { ...array.type, array: false, sql: array.type.sql.slice(0, -'[]'.length) };
  if (element.value && !isOneOf(element.value.type, type.type)) {
    throw mismatch(element.node, describeType(type), element.value.type);
  }
  return operation('hasElement', [array, settle(element, type)], booleanType, element.value !== undefined);
}

function during({ table }: Scope, { period }: During, subject: Operand): Value {
  const value = subject.value ?? settle(subject, scalar('timestamptz'));
  const { type } = value;
  if (!isTemporal(type)) throw mismatch(subject.node, describeType(scalar('date')), type);
  const bound = (side: 0 | 1): Value =>
    input(`${period} ${side} ${table.trusted}`, type, (inputs) => {
      const zone = timeZoneFor(table, inputs);
      const date = daysOf(period, inputs.now, zone)[side];
      return new Date(type.type === 'date' ? date : startOf(date, zone)).toISOString();
    });
  return test('within', value, bound(0), bound(1));
}
