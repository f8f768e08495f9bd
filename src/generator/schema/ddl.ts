import { NamingStrategy } from '../../platform/database/naming-strategy.js';
import {
  findNamed,
  foreignKeysOf,
  sameList,
  sameName,
  type Column,
  type Constraint,
  type EnumType,
  type ForeignKey,
  type Index,
  type Named,
  type Table,
} from './model.js';
import { columnList, identifier, literal, sqlName } from './sql-text.js';

const naming = new NamingStrategy();

export function identityClause({ identity }: Column): string {
  return `generated ${identity === 'always' ? 'always' : 'by default'} as identity`;
}

export function columnDefinition(column: Column, isKey = false): string {
  return [
    identifier(column.name),
    column.type,
    column.collation && `collate ${identifier(column.collation)}`,
    !column.nullable && !column.identity && !isKey && 'not null',
    column.identity && identityClause(column),
    column.computed && `generated always as (${column.computed}) stored`,
    column.default !== undefined && `default ${column.default}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** `inline` is the form that stands beside the constraint's one column. */
export function constraintDefinition(constraint: Constraint, inline = false): string {
  const { kind, columns, detail } = constraint;
  if (kind === 'check' || kind === 'exclude') return `${kind} ${detail}`;
  const own = `${kind} ${columnList(columns)}`;
  const parts =
    constraint.kind === 'foreign key'
      ? [
          !inline && own,
          `references ${sqlName(constraint.target)}`,
          !constraint.toKey && columnList(constraint.targetColumns),
        ]
      : [inline ? kind : own];
  return [...parts, detail].filter(Boolean).join(' ');
}

/** The name that PostgreSQL gives a constraint that has none, where that can be foreseen. */
export function defaultConstraintName(table: Named, { kind, columns }: Constraint): string | undefined {
  if (kind === 'primary key') return naming.primaryKeyName(table.name);
  if (kind === 'unique') return naming.uniqueConstraintName(table.name, [...columns]);
  return kind === 'foreign key' ? naming.foreignKeyName(table.name, [...columns]) : undefined;
}

function constraintName(table: Named, constraint: Constraint): string {
  return identifier(constraint.name ?? defaultConstraintName(table, constraint) ?? '');
}

function isOutside(constraint: Constraint): constraint is ForeignKey {
  return constraint.kind === 'foreign key' && constraint.outside === true;
}

export function addConstraint(table: Named, constraint: Constraint): string {
  const name = constraintName(table, constraint);
  const statement = `alter table ${sqlName(table)} add constraint ${name} ${constraintDefinition(constraint)};`;
  if (!isOutside(constraint)) return statement;
  return [
    '-- No migration makes the table that this refers to, so a test database lacks it.',
    'do $guard$ begin',
    `  if to_regclass(${literal(sqlName(constraint.target))}) is not null then`,
    `    ${statement}`,
    '  end if;',
    'end $guard$;',
  ].join('\n');
}

export function dropConstraint(table: Named, constraint: Constraint): string {
  const ifExists = isOutside(constraint) ? 'if exists ' : '';
  return `alter table ${sqlName(table)} drop constraint ${ifExists}${constraintName(table, constraint)};`;
}

export function plainIndex(table: Named, columns: readonly string[]): Index {
  const name = naming.indexName(table.name, [...columns]);
  return { name, columns, unique: false, definition: columnList(columns), partial: false, plain: true };
}

export function createIndex(table: Named, { name, unique, definition }: Index): string {
  return `create ${unique ? 'unique ' : ''}index ${identifier(name)} on ${sqlName(table)} ${definition};`;
}

export function dropIndex({ schema }: Named, { name }: Index): string {
  return `drop index ${sqlName({ schema, name })};`;
}

export function createEnum(type: EnumType): string {
  return `create type ${sqlName(type)} as enum (${type.values.map(literal).join(', ')});`;
}

/** Each table after those that it refers to. A foreign key that closes a circle is added at the end. */
export function createTables(tables: readonly Table[]): string {
  const waiting = [...tables];
  const created: string[] = [];
  const postponed: string[] = [];
  const waitsFor = (table: Table): ForeignKey[] =>
    foreignKeysOf(table).filter(({ target }) => !sameName(target, table) && findNamed(waiting, target));
  for (let first = waiting[0]; first; first = waiting[0]) {
    const table = waiting.find((candidate) => waitsFor(candidate).length === 0) ?? first;
    const later: Constraint[] = [...waitsFor(table), ...table.constraints.filter(isOutside)];
    created.push(createTable({ ...table, constraints: table.constraints.filter((item) => !later.includes(item)) }));
    postponed.push(...later.map((constraint) => addConstraint(table, constraint)));
    waiting.splice(waiting.indexOf(table), 1);
  }
  return [...created, ...postponed].join('\n\n');
}

export function dropTables(tables: readonly Named[]): string {
  return `drop table ${tables.map(sqlName).join(', ')};`;
}

function createTable(table: Table): string {
  const needsName = (constraint: Constraint): boolean =>
    constraint.name !== undefined && constraint.name !== defaultConstraintName(table, constraint);
  const inline = table.constraints.filter((constraint) => constraint.columns.length === 1 && !needsName(constraint));
  const columns = table.columns.map((column) => {
    const own = inline.filter(({ columns }) => sameList(columns, [column.name]));
    const isKey = own.some(({ kind }) => kind === 'primary key');
    return [columnDefinition(column, isKey), ...own.map((item) => constraintDefinition(item, true))].join(' ');
  });
  const constraints = table.constraints
    .filter((item) => !inline.includes(item))
    .map((item) => (needsName(item) ? `constraint ${constraintName(table, item)} ` : '') + constraintDefinition(item));
  return [
    `create table ${sqlName(table)} (\n  ${[...columns, ...constraints].join(',\n  ')}\n);`,
    ...table.indexes.map((index) => createIndex(table, index)),
  ].join('\n');
}
