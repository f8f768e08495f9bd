import { addConstraint, constraintDefinition, createIndex, dropConstraint, dropIndex } from '../schema/ddl.js';
import { generatedRuleName } from '../schema/declared-schema.js';
import { primaryKeyOf, sameList, type Table } from '../schema/model.js';
import { sqlName, typeParts } from '../schema/sql-text.js';
import type { ColumnChanges } from './column-steps.js';
import { reversed, type Step } from './step.js';
import { keepsEveryValue } from './type-change.js';

/** A constraint or an index, as far as a comparison cares. */
interface Rule extends Step {
  readonly name?: string;
  /** Equal for two rules that do the same, whatever their names. */
  readonly meaning: string;
  readonly columns: readonly string[];
  readonly isForeignKey: boolean;
  readonly isOutside: boolean;
  /** It is bound to the types of its columns, and must be made anew when they change. */
  readonly isTyped: boolean;
  /** It can only have been written in a migration, so an entity's silence about it means nothing. */
  readonly isHandWritten: boolean;
}

export interface RuleSteps {
  readonly dropForeignKeys: Step[];
  readonly dropOthers: Step[];
  readonly addOthers: Step[];
  readonly addForeignKeys: Step[];
}

export interface RuleContext {
  /** The enums that are made anew, by their names in SQL. */
  readonly remadeEnums: readonly string[];
  /** The indexes that an entity names with `synchronize: false`. */
  readonly unmanagedIndexes: readonly string[];
}

export function ruleSteps(changes: ColumnChanges, context: RuleContext): RuleSteps {
  const [before, after] = [rulesOf(changes.before, context), rulesOf(changes.after, context)];
  const touches = (rule: Rule, columns: readonly { name: string }[]): boolean =>
    columns.some(({ name }) => rule.columns.includes(name));
  const retyped = changes.kept
    .filter(
      ([old, column]) =>
        !keepsEveryValue(old.type, column.type) || context.remadeEnums.includes(typeParts(old.type).base),
    )
    .map(([old]) => old);
  const isDisturbed = (rule: Rule): boolean =>
    touches(rule, changes.dropped) ||
    (rule.isTyped &&
      (touches(rule, retyped) || context.remadeEnums.some((type) => rule.meaning.includes(`::${type}`))));
  const hasTwinIn = (rules: readonly Rule[], rule: Rule): boolean =>
    rules.some(({ meaning }) => meaning === rule.meaning);

  const leftAlone = before.filter(
    (rule) =>
      rule.isHandWritten &&
      !touches(rule, changes.dropped) &&
      !hasTwinIn(after, rule) &&
      !after.some(({ name }) => name === rule.name),
  );
  const wanted = [...after, ...leftAlone];
  const staying = before.filter((rule) => hasTwinIn(wanted, rule) && !isDisturbed(rule));
  const dropped = before.filter((rule) => !staying.includes(rule));
  // The migrated database never has a foreign key to an outside table, so one comes only with its column.
  const added = wanted.filter((rule) => (rule.isOutside ? touches(rule, changes.added) : !hasTwinIn(staying, rule)));
  const add = (rule: Rule): Step => {
    const isNewRisk = !hasTwinIn(before, rule) && !touches(rule, changes.added);
    return { up: rule.up, down: rule.down, warning: isNewRisk ? rule.warning : undefined };
  };
  return {
    dropForeignKeys: dropped.filter((rule) => rule.isForeignKey).map((rule) => reversed(rule)),
    dropOthers: dropped.filter((rule) => !rule.isForeignKey).map((rule) => reversed(rule)),
    addOthers: added.filter((rule) => !rule.isForeignKey).map(add),
    addForeignKeys: added.filter((rule) => rule.isForeignKey).map(add),
  };
}

/** An index on the first columns of the primary key adds nothing to the key's own. */
export function withoutIdleIndexes<Given extends Table>(table: Given): Given {
  const key = primaryKeyOf(table);
  const indexes = table.indexes.filter(
    ({ columns, plain, unique, partial, definition }) =>
      !plain ||
      unique ||
      partial ||
      definition.startsWith('using ') ||
      !sameList(columns, key.slice(0, columns.length)),
  );
  return { ...table, indexes };
}

function rulesOf(table: Table, { unmanagedIndexes }: RuleContext): Rule[] {
  const warning = (what: string): string => `The new rule on ${sqlName(table)}, ${what}, fails if a row breaks it.`;
  const constraints = table.constraints.map((constraint): Rule => {
    const { kind, name, columns } = constraint;
    const isCondition = kind === 'check' || kind === 'exclude';
    return {
      name,
      columns,
      meaning: constraintDefinition(kind === 'foreign key' ? { ...constraint, toKey: false } : constraint),
      up: addConstraint(table, constraint),
      down: dropConstraint(table, constraint),
      warning: warning(constraintDefinition(constraint)),
      isForeignKey: kind === 'foreign key',
      isOutside: kind === 'foreign key' && constraint.outside === true,
      isTyped: isCondition || kind === 'foreign key',
      isHandWritten: isCondition && !generatedRuleName.test(name ?? ''),
    };
  });
  const indexes = withoutIdleIndexes(table).indexes.map((index): Rule => {
    const { name, columns, unique, definition, plain, partial } = index;
    const meaning = `${unique ? 'unique' : 'index'} ${definition}`;
    return {
      name,
      columns,
      meaning,
      up: createIndex(table, index),
      down: dropIndex(table, index),
      warning: unique ? warning(meaning) : undefined,
      isForeignKey: false,
      isOutside: false,
      isTyped: partial || !plain,
      isHandWritten: !plain || unmanagedIndexes.includes(name),
    };
  });
  return [...constraints, ...indexes];
}
