import type { Action, EntityModel, Operator, Relation } from '../../catalog/model.js';
import type { TableRead } from '../../query/plan/rules.js';
import { hasRowRule } from './batch.js';
import type { Surroundings } from './store-batch.js';
import type { Write } from './write.js';

/** What the writes to one entity, at the top of a batch or nested in it, have to do with other tables. */
interface Step {
  readonly entity: EntityModel;
  readonly operator: Operator;
  readonly isNested: boolean;
  /** The relations that some write sets, by a reference or by the fields of a foreign key. */
  readonly relations: readonly Relation[];
}

/**
 * Whether writes of one entity and operator do the same together as one after another. A batch checks all its rows before
 * it stores any, and again after it has stored all, so no check may look at a table that the batch changes.
 */
export function areIndependent({ session, tables }: Surroundings, writes: readonly Write[]): boolean {
  const [first] = writes;
  if (!first || writes.length === 1) return true;
  if (first.operator === 'REMOVE' && tables.cascadesToItself(first.entity)) return false;

  const steps = stepsOf(writes, false);
  const linked = [...new Set(steps.flatMap(({ relations }) => relations))];
  const linkTables = linked.flatMap(({ link }) => (link.kind === 'table' ? link.table : []));
  // Written from both of its sides, a link table's contents depend on which write comes last.
  if (new Set(linkTables).size < linkTables.length) return false;

  const readBy = (entity: EntityModel, action: Action): readonly TableRead[] =>
    session.queries.tablesReadByRule(session.caller, entity, action);
  const read = steps.flatMap(({ entity, operator, isNested, relations }) => [
    ...readBy(entity, 'read'),
    ...readBy(entity, operator),
    ...relations.flatMap(({ target }) => {
      // A child would find the rows of later operations, and a SET can hide the row that a later one refers to.
      const mayDiffer = isNested || (operator === 'SET' && hasRowRule(session, target, 'read'));
      return [...readBy(target, 'read'), ...(mayDiffer ? [{ table: target.table, byForeignKey: false }] : [])];
    }),
  ]);
  const isChanged = (table: TableRead): boolean =>
    steps.some(({ entity, operator }) => tables.mayChange(entity.table, operator, table)) ||
    linkTables.some((linkTable) => tables.mayChange(linkTable, 'SET', table));
  return !read.some(isChanged);
}

function stepsOf(writes: readonly Write[], isNested: boolean): Step[] {
  const [first] = writes;
  if (!first) return [];
  const { entity, operator } = first;
  const isSet = (relation: Relation): boolean => {
    const { kind, on } = relation.link;
    const fields = entity.fields.filter(({ column }) => kind === 'outgoing' && on.some(({ near }) => near === column));
    return writes.some(
      ({ references, values }) => references.has(relation) || fields.some((field) => values.has(field)),
    );
  };
  const nested = entity.relations.flatMap((relation) =>
    stepsOf(
      writes.flatMap(({ children }) => children.get(relation) ?? []),
      true,
    ),
  );
  return [{ entity, operator, isNested, relations: entity.relations.filter(isSet) }, ...nested];
}
