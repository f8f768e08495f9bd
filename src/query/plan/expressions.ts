import { refusal } from '../syntax/refusal.js';
import type { Call, Exists, Expression, NullTest, Path, Predicate } from '../syntax/tree.js';
import { aggregateName, aggregateOf } from './aggregates.js';
import { arithmetic, negation } from './arithmetic.js';
import { callOf, findFunction } from './calls.js';
import { isGiven, rawValue } from './inputs.js';
import { named, readableMembers } from './names.js';
import { mismatch, settle, sharedType, type Operand } from './operands.js';
import { cross, fieldValue, presenceOf, toManySteps, walk } from './paths.js';
import type { Table, Value } from './plan.js';
import type { Scope } from './planner.js';
import { predicateOf } from './predicates.js';
import { booleanType, describeType, isOneOf, textType } from './types.js';
import { always, connect, never, not, operation, test } from './values.js';

// The recursion over expressions. What each operator makes of its planned operands is in the files that this one calls.

export function planValue(scope: Scope, node: Expression): Value {
  const operand = planOperand(scope, node);
  return operand.value ?? settle(operand, sharedType(scope.planner, [operand]));
}

/** A condition whose paths cross a to-many holds when it holds for some child. */
export function planCondition(scope: Scope, node: Expression): Value {
  return forSomeChild(scope, node, (inner) => {
    const operand = planOperand(inner, node);
    if (operand.value && !isOneOf(operand.value.type, 'boolean')) {
      throw mismatch(node, describeType(booleanType), operand.value.type);
    }
    return settle(operand, booleanType);
  });
}

function planOperand(scope: Scope, node: Expression): Operand {
  scope.planner.visit(node);
  return isGiven(node) ? { node } : { node, value: planTyped(scope, node) };
}

function planTyped(scope: Scope, node: Exclude<Expression, { kind: 'literal' | 'parameter' }>): Value {
  const inner = (operand: Expression): Operand => planOperand({ ...scope, fieldsFirst: true }, operand);
  switch (node.kind) {
    case 'path':
      return planPath(scope, node);
    case 'call':
      return aggregateName(node)
        ? planAggregate(scope, node)
        : callOf(scope, findFunction(scope.planner, node), node.operands.map(inner));
    case 'negate':
      return negation(inner(node.operands[0]));
    case 'arithmetic':
      return arithmetic(node.operator, inner(node.operands[0]), inner(node.operands[1]));
    case 'and':
    case 'or':
      return connect(
        node.kind,
        node.operands.map((operand) => planCondition(scope, operand)),
      );
    case 'not':
      return not(planCondition(scope, node.operands[0]));
    case 'exists':
      return planExists(scope, node);
    case 'comparison':
    case 'in':
    case 'between':
    case 'isNull':
    case 'match':
    case 'during':
      return forSomeChild(scope, node, (child) => planPredicate(child, node));
  }
}

function forSomeChild(scope: Scope, node: Expression, plan: (scope: Scope) => Value): Value {
  const crossed = new Map<string, Table>();
  const condition = plan({ ...scope, crossed });
  const over = [...crossed.values()];
  const [first] = over;
  if (!first) return condition;
  const name = { text: first.via?.relation.name ?? '', at: node.at };
  if (scope.totalledBy) throw refusal('invalid.conditionInTotal', node, { name: scope.totalledBy, path: name.text });
  return { kind: 'exists', type: booleanType, over, operands: [condition], name };
}

function planPredicate(scope: Scope, node: Predicate): Value {
  const condition =
    node.kind === 'isNull'
      ? planNullTest(scope, node)
      : predicateOf(
          scope,
          node,
          node.operands.map((operand) => planOperand(scope, operand)),
        );
  return 'negated' in node && node.negated ? not(condition) : condition;
}

function planNullTest(scope: Scope, { operands: [node] }: NullTest): Value {
  if (node.kind === 'path' && !aliasFor(scope, node)) {
    const { table, field, name } = cross(scope, node);
    if (!field && table.via?.relation.many) throw refusal('invalid.listIsNull', node, { path: name.text });
    if (!field) return not(presenceOf(table, name));
  }
  const operand = planOperand(scope, node);
  if (operand.value) return test('isNull', operand.value);
  // Decided now, so that the statement of an optional filter is as plain as one written for the case.
  const given = operand.node;
  return scope.planner.assume((inputs) => rawValue(given, inputs) === null) ? always : never;
}

function planPath(scope: Scope, path: Path): Value {
  const aliased = aliasFor(scope, path);
  if (aliased) return planValue({ ...scope, aliases: undefined }, aliased);
  const { table, field, name } = cross(scope, path);
  if (field) return fieldValue(table, field, name);
  if (table.via?.relation.many) throw refusal('invalid.listAsValue', path, { path: name.text });
  throw refusal('invalid.relationAsValue', path, { path: name.text, key: table.entity.key[0]?.name ?? '' });
}

/** The select item that a path of one name stands for. */
export function aliasFor({ planner, table, aliases, fieldsFirst }: Scope, { names }: Path): Expression | undefined {
  const text = names.length === 1 ? names[0]?.text : undefined;
  if (!aliases || text === undefined) return undefined;
  const member = named(readableMembers(planner, table), text);
  if (member && fieldsFirst) return undefined;
  return aliases.exactly(text) ?? (member?.name === text ? undefined : aliases.inAnotherCase(text));
}

function planExists(scope: Scope, node: Exists): Value {
  const { table, field, name } = walk(scope, node.path);
  if (field) throw refusal('invalid.needsRelation', node.path, { path: name.text });
  const over = toManySteps(scope.table, table);
  const condition = connect('and', [
    table.via?.relation.many ? always : presenceOf(table, name),
    node.where ? planCondition({ planner: scope.planner, table }, node.where) : always,
  ]);
  // As with a to-many, a condition that is unknown finds nothing.
  if (over.length === 0) return test('isTrue', condition);
  return { kind: 'exists', type: booleanType, over, operands: [condition], name };
}

function planAggregate(scope: Scope, call: Call): Value {
  const crossed = new Map<string, Table>();
  const name = aggregateName(call);
  // The greatest is true if some child fits, whether the condition is read for each child or for each parent.
  const totalledBy = name === 'max' ? undefined : name;
  const inner: Scope = { ...scope, crossed, onAggregate: undefined, fieldsFirst: true, totalledBy };
  const operands = call.operands.map((node) => countedRow(inner, call, node) ?? planValue(inner, node));
  const aggregate = aggregateOf(call, operands, [...crossed.values()]);
  if (aggregate.over.length > 0) return aggregate;
  if (!scope.onAggregate) throw refusal('invalid.aggregateHere', call, { name: aggregate.name });
  scope.onAggregate();
  return aggregate;
}

/** `count(accounts)` counts rows, and their keys stand for them. */
function countedRow(scope: Scope, call: Call, node: Expression): Value | undefined {
  if (aggregateName(call) !== 'count' || node.kind !== 'path' || aliasFor(scope, node)) return undefined;
  const { table, field, name } = cross(scope, node);
  if (field) return undefined;
  const key = table.entity.key.map((part) => fieldValue(table, part, name));
  return key.length === 1 || !call.distinct ? key[0] : operation('keyText', key, textType);
}
