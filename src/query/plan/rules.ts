import type { Action, EntityModel, Grant } from '../../catalog/model.js';
import { grantsFor } from '../../catalog/permissions.js';
import type { Expression } from '../syntax/tree.js';
import { planCondition } from './expressions.js';
import type { Rule, Source, Table, Value } from './plan.js';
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

export interface TableRead {
  readonly table: string;
  /** Only the row that a foreign key points to is read. That row is there already, so adding others changes nothing. */
  readonly byForeignKey: boolean;
}

/** The tables of the other rows that a rule looks at, link tables included. The row that it judges is not among them. */
export function tablesReadBy({ condition }: Rule): TableRead[] {
  const onTheWayTo = (source: Source): TableRead[] => {
    if (source.kind === 'groups' || !source.via) return [];
    const { link } = source.via.relation;
    return [
      ...onTheWayTo(source.via.parent),
      { table: source.entity.table, byForeignKey: link.kind === 'outgoing' },
      ...(link.kind === 'table' ? [{ table: link.table, byForeignKey: false }] : []),
    ];
  };
  const within = (value: Value): TableRead[] => [
    ...(value.kind === 'column' ? onTheWayTo(value.source) : []),
    ...('over' in value ? value.over.flatMap(onTheWayTo) : []),
    ...('operands' in value ? value.operands.flatMap(within) : []),
  ];
  return within(condition);
}
