import { quoteIdentifier } from '../../catalog/identifiers.js';
import type { Field, ValueType } from '../../catalog/model.js';
import { isOneOf, typeOfField, type Type } from '../plan/types.js';
import type { Enclosing, Part } from './joined-text.js';

/** A field as the API shows it: SQL of type json, which is null for null. */
export function fieldJson(field: Field, alias: string): string {
  return jsonOf(columnSql(alias, field.column, field), typeOfField(field));
}

/** A column of a type that the language does not know is read as its text. */
export function columnSql(alias: string, column: string, field?: Field): string {
  const sql = `${alias}.${quoteIdentifier(column)}`;
  // A domain over an enum has no operators until it is cast. On the enum itself, PostgreSQL drops the cast.
  if (!field?.opaque && field?.type !== 'enum') return sql;
  // A cast would add /32 to a plain address.
  return field.sqlType === 'inet' ? `abbrev(${sql})` : `${sql}::${typeOfField(field).sql}`;
}

function jsonOf(sql: string, type: Type): string {
  if (type.array) return arrayJson(sql, type);
  switch (type.type) {
    case 'float':
      return `to_json(${type.sql === 'numeric' ? `${sql}::float8` : sql})`;
    case 'bigint':
    case 'numeric':
    case 'timestamp':
    case 'timestamptz':
    case 'binary':
      return `to_json(${textOf(sql, type)})`;
    default:
      return `to_json(${sql})`;
  }
}

/** The JSON of a value as text, with no line break in it, and `null` for null. */
export function jsonTextOf(sql: string, type: Type): Part {
  if (isOneOf(type, 'boolean')) return booleanJson(sql);
  if (isOneOf(type, 'integer') || type.type === 'json') return `coalesce(${textOf(sql, type)}, 'null')`;
  // to_json looks its argument's type up at each call, so it is spared what has nothing to escape, and given plain text.
  if (isOneOf(type, 'bigint', 'numeric', 'uuid', 'timestamp', 'timestamptz')) {
    return (before, after) => `coalesce('${before}"' || ${textOf(sql, type)} || '"${after}', '${before}null${after}')`;
  }
  if (isOneOf(type, 'enum')) return enumJson(sql, type.values ?? []);
  return `coalesce(${jsonOf(sql, type)}, 'null')`;
}

function booleanJson(sql: string): Enclosing {
  return (before, after) => {
    const [yes, no, unknown] = [true, false, null].map((value) => `'${before}${value}${after}'`);
    return `(case ${sql} when true then ${yes} when false then ${no} else ${unknown} end)`;
  };
}

/** The first few values have their JSON ready. The database may hold others than those that the entity declares. */
function enumJson(sql: string, values: readonly string[]): Part {
  const general = `coalesce(to_json(${sql}::text)::text, 'null')`;
  const plain = values.filter((value) => /^\w+$/.test(value)).slice(0, 8);
  if (plain.length === 0) return general;
  return (before, after) => {
    const ready = plain.map((value) => `when '${value}' then '${before}"${value}"${after}'`);
    return `(case ${sql}::text ${ready.join(' ')} else '${before}' || ${general} || '${after}' end)`;
  };
}

/** A value as the API spells it, without JSON's quotes. */
export function textOf(sql: string, type: Type): string {
  // A json column keeps the white space that it was given, and only there can JSON have a line break.
  if (type.type === 'json') return `translate(to_json(${sql})::text, E'\\n\\r', '  ')`;
  if (type.array) return `${arrayJson(sql, type)}::text`;
  // A cast would drop the padding.
  if (type.sql === 'bpchar') return `(to_json(${sql}) #>> '{}')`;
  switch (type.type) {
    case 'timestamp':
      return instant(sql);
    case 'timestamptz':
      return instant(`(${sql} at time zone 'UTC')`);
    case 'binary':
      return `translate(encode(${sql}, 'base64'), E'\\n', '')`;
    case 'float':
      return type.sql === 'numeric' ? `${sql}::float8::text` : `${sql}::text`;
    default:
      return `${sql}::text`;
  }
}

/** In a table these go without `textOf`, which would double the server's work. Instants then need `respellInstant`. */
export function isSentBare({ type, array }: ValueType): boolean {
  return !array && ['integer', 'bigint', 'numeric', 'date', 'timestamp', 'timestamptz'].includes(type);
}

/** What `instant` gives, from PostgreSQL's own spelling in a session whose zone is UTC. */
export function respellInstant(sent: string): string {
  const space = sent.indexOf(' ');
  if (space < 0 || sent.endsWith('BC')) return sent.replace('+00', '');
  const fraction = sent.slice(space + 10, sent.endsWith('+00') ? -3 : undefined);
  return `${sent.slice(0, space)}T${sent.slice(space + 1, space + 9)}.${fraction.padEnd(fraction.length > 3 ? 6 : 3, '0')}Z`;
}

/** Milliseconds as JavaScript writes them, and microseconds where there are any, so that the text finds its row again. */
function instant(utc: string): string {
  const iso = `replace(to_char(${utc}, 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'), '000Z', 'Z')`;
  return `(case when ${utc} >= '0001-01-01' and isfinite(${utc}) then ${iso} else ${utc}::text end)`;
}

function arrayJson(sql: string, type: Type): string {
  switch (type.type) {
    case 'bigint':
    case 'numeric':
      return `to_json(${sql}::text[])`;
    case 'timestamp':
    case 'timestamptz':
    case 'binary': {
      const element = textOf('element', { ...type, array: false });
      const elements = (item: string): string => `array(select ${item} from unnest(${sql}) element)`;
      // unnest flattens an array, so the brackets of a nested one are taken from PostgreSQL's own JSON for it.
      const brackets = `regexp_replace(to_json(${sql})::text, '"[^"]*"|null', '%s', 'g')`;
      const nested = `format(${brackets}, variadic ${elements(`coalesce('"' || ${element} || '"', 'null')`)})::json`;
      return `(case when array_ndims(${sql}) > 1 then ${nested} when ${sql} is not null then to_json(${elements(element)}) end)`;
    }
    default:
      return `to_json(${sql})`;
  }
}
