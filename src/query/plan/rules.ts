import type { Action, EntityModel, Grant } from '../../catalog/model.js';
import { grantsFor } from '../../catalog/permissions.js';
import type { Expression } from '../syntax/tree.js';
import { planCondition } from './expressions.js';
import type { Rule, Table } from './plan.js';
import type { Planner } from './planner.js';
import { connect } from './values.js';

/** The union of the grants that the planner's roles hold: no rows without a grant, and no rule for one without a condition. */
export function ruleFor(
  planner: Planner,
  entity: EntityModel,
  action: Action,
  conditionOf: (grant: Grant) => Expression | undefined,
): Rule | undefined {
  const conditions = grantsFor(entity, action, planner.roles).map(conditionOf);
  return conditions.every((condition) => condition !== undefined) ? planRule(planner, entity, conditions) : undefined;
}

export function planRule(planner: Planner, entity: EntityModel, conditions: readonly Expression[]): Rule {
  const table: Table = { kind: 'table', id: `rule ${entity.name}`, entity, depth: 0, trusted: true };
  const planned = conditions.map((condition) => planCondition({ planner, table }, condition));
  return { table, condition: connect('or', planned) };
}
