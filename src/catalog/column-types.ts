import type { EntityMetadata } from 'typeorm';
import { qualifiedName } from './identifiers.js';
import type { Field, ScalarType } from './model.js';

export type ColumnMetadata = EntityMetadata['columns'][number];

/** By the name that TypeORM normalises a type to: what the language calls it, and how a cast spells it. */
const knownTypes: Readonly<Record<string, readonly [ScalarType, string]>> = {
  text: ['text', 'text'],
  citext: ['text', 'citext'],
  'character varying': ['text', 'varchar'],
  // A cast to `character` would cut the value to one letter.
  character: ['text', 'bpchar'],
  smallint: ['integer', 'int2'],
  integer: ['integer', 'int4'],
  bigint: ['bigint', 'int8'],
  numeric: ['numeric', 'numeric'],
  real: ['float', 'float4'],
  'double precision': ['float', 'float8'],
  boolean: ['boolean', 'bool'],
  date: ['date', 'date'],
  'time without time zone': ['time', 'time'],
  'timestamp without time zone': ['timestamp', 'timestamp'],
  'timestamp with time zone': ['timestamptz', 'timestamptz'],
  uuid: ['uuid', 'uuid'],
  json: ['json', 'json'],
  jsonb: ['json', 'jsonb'],
  bytea: ['binary', 'bytea'],
};

export function columnType(column: ColumnMetadata): Pick<Field, 'type' | 'sqlType' | 'opaque' | 'array' | 'values'> {
  const { type, sqlType, opaque = false, values } = scalarType(column);
  return {
    type,
    sqlType: column.isArray ? `${sqlType}[]` : sqlType,
    opaque,
    ...(column.isArray && { array: true }),
    ...(values && { values }),
  };
}

function scalarType(column: ColumnMetadata): Pick<Field, 'type' | 'sqlType' | 'values'> & { opaque?: boolean } {
  const { dataSource, schema, tableName } = column.entityMetadata;
  const name = dataSource.driver.normalizeType(column);
  if (name === 'enum') {
    const enumName = column.enumName ?? `${tableName}_${column.databaseName.toLowerCase()}_enum`;
    const dot = enumName.indexOf('.');
    const sqlType = qualifiedName(dot < 0 ? schema : enumName.slice(0, dot), enumName.slice(dot + 1));
    return { type: 'enum', sqlType, values: (column.enum ?? []).map(String) };
  }
  const known = knownTypes[name];
  if (known) return { type: known[0], sqlType: known[1] };
  // As with `character`, a cast to `bit` would keep one bit.
  return { type: 'text', sqlType: name === 'bit' ? 'varbit' : name, opaque: true };
}
