import { createEnum } from '../schema/ddl.js';
import { sameList, type Column, type EnumType, type Named, type Table } from '../schema/model.js';
import { identifier, literal, sqlName, typeParts } from '../schema/sql-text.js';
import type { Step } from './step.js';

export interface ColumnInTable {
  readonly table: Named;
  readonly column: Column;
}

export function enumCreation(type: EnumType): Step {
  return { up: createEnum(type), down: `drop type ${sqlName(type)};` };
}

/**
 * PostgreSQL can add a value in place, but cannot remove or move one, and refuses to use an added value before the
 * transaction ends. Going down always makes the enum anew, which a check or an index that names it would prevent.
 */
export function canExtend(before: EnumType, after: EnumType, tables: readonly Table[]): boolean {
  const kept = after.values.filter((value) => before.values.includes(value));
  const added = after.values.filter((value) => !before.values.includes(value));
  const isAtOnceADefault = tables
    .flatMap(({ columns }) => columns)
    .some(
      (column) =>
        isOfType(column, after) && added.some((value) => column.default?.includes(value.replaceAll("'", "''"))),
    );
  const isNamedByARule = tables
    .flatMap(({ constraints, indexes }) => [
      ...constraints.map(({ detail }) => detail),
      ...indexes.map(({ definition }) => definition),
    ])
    .some((text) => text?.includes(`::${sqlName(after)}`));
  return sameList(kept, before.values) && !isAtOnceADefault && !isNamedByARule;
}

export function isOfType(column: Column, type: Named): boolean {
  return typeParts(column.type).base === sqlName(type);
}

export function enumChange(
  before: EnumType,
  after: EnumType,
  inPlace: boolean,
  columns: readonly ColumnInTable[],
): Step {
  const users = columns.filter(({ column }) => isOfType(column, after));
  const removed = before.values.filter((value) => !after.values.includes(value));
  const warning = `The enum ${sqlName(after)} loses ${removed.map(literal).join(', ')}, which fails if a row still has such a value.`;
  return {
    up: inPlace ? extend(before, after) : remake(after, users),
    down: remake(before, users),
    warning: removed.length > 0 ? warning : undefined,
  };
}

function extend(before: EnumType, after: EnumType): string {
  return after.values
    .flatMap((value, index) => {
      if (before.values.includes(value)) return [];
      const next = after.values.slice(index).find((later) => before.values.includes(later));
      return `alter type ${sqlName(after)} add value ${literal(value)}${next === undefined ? '' : ` before ${literal(next)}`};`;
    })
    .join('\n');
}

function remake(type: EnumType, users: readonly ColumnInTable[]): string {
  const old = { schema: type.schema, name: 'keelson_replaced_enum' };
  const conversions = users.flatMap(({ table, column }) => {
    const name = identifier(column.name);
    const alter = `alter table ${sqlName(table)} alter column ${name}`;
    const text = typeParts(column.type).array ? 'text[]' : 'text';
    const conversion = `${alter} type ${column.type} using ${name}::${text}::${column.type};`;
    if (column.default === undefined) return conversion;
    return [`${alter} drop default;`, conversion, `${alter} set default ${column.default};`];
  });
  return [
    `alter type ${sqlName(type)} rename to ${old.name};`,
    createEnum(type),
    ...conversions,
    `drop type ${sqlName(old)};`,
  ].join('\n');
}
