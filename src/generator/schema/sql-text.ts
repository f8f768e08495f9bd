import { quoteIdentifier } from '../../catalog/identifiers.js';
import type { Named } from './model.js';

/** Every keyword that PostgreSQL's own quote_ident() quotes, up to version 18. */
const keywords = new Set(
  `all analyse analyze and any array as asc asymmetric authorization between bigint binary bit boolean both case cast
  char character check coalesce collate collation column concurrently constraint create cross current_catalog
  current_date current_role current_schema current_time current_timestamp current_user dec decimal default deferrable
  desc distinct do else end except exists extract false fetch float for foreign freeze from full grant greatest group
  grouping having ilike in initially inner inout int integer intersect interval into is isnull join json json_array
  json_arrayagg json_exists json_object json_objectagg json_query json_scalar json_serialize json_table json_value
  lateral leading least left like limit localtime localtimestamp merge_action national natural nchar none normalize not
  notnull null nullif numeric offset on only or order out outer overlaps overlay placing position precision primary real
  references returning right row select session_user setof similar smallint some substring symmetric system_user table
  tablesample then time timestamp to trailing treat trim true union unique user using values varchar variadic verbose
  when where window with xmlattributes xmlconcat xmlelement xmlexists xmlforest xmlnamespaces xmlparse xmlpi xmlroot
  xmlserialize xmltable`.split(/\s+/),
);

/** Quoted only where it must be, as a person would write it. */
export function identifier(name: string): string {
  return /^[a-z_][a-z\d_]*$/.test(name) && !keywords.has(name) ? name : quoteIdentifier(name);
}

export function sqlName({ schema, name }: Named): string {
  return schema === undefined ? identifier(name) : `${identifier(schema)}.${identifier(name)}`;
}

export function columnList(names: readonly string[]): string {
  return `(${names.map(identifier).join(', ')})`;
}

export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export interface TypeParts {
  readonly base: string;
  /** A length, or a precision and a scale. */
  readonly modifiers: readonly number[];
  readonly array: boolean;
}

export function typeParts(type: string): TypeParts {
  const [, base = type, modifiers, array] = /^(.+?)(?:\(([-\d, ]+)\))?(\[\])?$/s.exec(type) ?? [];
  return { base, modifiers: modifiers?.split(',').map(Number) ?? [], array: array !== undefined };
}

/** The short spelling of a built-in type: `timestamp(3) with time zone` gives `timestamptz(3)`. */
export function shortType(type: string): string {
  return type
    .replace(/^character varying\b/, 'varchar')
    .replace(/^character\b/, 'char')
    .replace(/^bit varying\b/, 'varbit')
    .replace(/^(time|timestamp)(\(\d\))? without time zone/, '$1$2')
    .replace(/^(time|timestamp)(\(\d\))? with time zone/, '$1tz$2')
    .replace(/^numeric\((\d+),(-?\d+)\)/, 'numeric($1, $2)');
}

export function isNumberType(type: string): boolean {
  const { base, array } = typeParts(type);
  return !array && ['smallint', 'integer', 'bigint', 'numeric', 'real', 'double precision'].includes(base);
}
