import { wordsOf } from '../names.js';
import { sameName, type Column } from '../schema/model.js';
import { identifier, sqlName } from '../schema/sql-text.js';
import type { ColumnMapper } from './column-mapper.js';
import type { Draft } from './draft.js';
import type { Reference } from './add-relations.js';

/** Gives the entity a field for each column that no relation stands in for, and returns what it had to leave out. */
export function addFields(
  draft: Draft,
  references: readonly Reference[],
  referenced: readonly Reference['key'][],
  mapper: ColumnMapper,
): string[] {
  const { table, key } = draft;
  const relationsOn = ({ name }: Column): Reference[] =>
    references.filter((reference) => reference.source === draft && reference.key.columns.includes(name));
  const isReplaced = (column: Column): boolean => {
    const [only, ...more] = relationsOn(column);
    return (
      only?.key.columns.length === 1 &&
      more.length === 0 &&
      !key.includes(column.name) &&
      (column.identity ?? column.computed) === undefined &&
      !referenced.some(({ target, targetColumns }) => sameName(target, table) && targetColumns.includes(column.name))
    );
  };
  const keyFirst = [
    ...key.flatMap((name) => table.columns.filter((column) => column.name === name)),
    ...table.columns.filter(({ name }) => !key.includes(name)),
  ];
  for (const column of keyFirst.filter((column) => mapper.canMap(column) && !isReplaced(column))) {
    const isKey = key.includes(column.name);
    const words = wordsOf(column.name);
    // The bare name is left for the relation: `reports_to` gives `reportsToId` beside `reportsTo`.
    const yields = relationsOn(column).some(({ key }) => key.columns.length === 1) && words.at(-1) !== 'id';
    const wish = isKey && key.length === 1 ? ['id'] : yields ? [...words, 'id'] : words;
    const name = draft.takeName(wish, wish.join() === 'id' ? [...draft.words, 'id'] : wish);
    draft.fields.set(column.name, name);
    draft.properties.push(mapper.property(name, column, table, isKey));
  }
  return table.columns
    .filter((column) => !mapper.canMap(column))
    .map((column) => {
      const consequence =
        column.nullable || (column.default ?? column.computed) ? '' : ' It is required, so no row can be added.';
      return `${sqlName(table)}.${identifier(column.name)}: TypeORM does not know the type ${column.type}.${consequence}`;
    });
}
