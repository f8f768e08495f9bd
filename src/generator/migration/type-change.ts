import type { Column } from '../schema/model.js';
import { identifier, isNumberType, typeParts } from '../schema/sql-text.js';

const textTypes = ['text', 'varchar', 'char'];

/** The types that hold every value of another. */
const wider: Readonly<Record<string, readonly string[]>> = {
  smallint: ['integer', 'bigint', 'numeric', 'real', 'double precision'],
  integer: ['bigint', 'numeric', 'double precision'],
  bigint: ['numeric'],
  real: ['double precision'],
  date: ['timestamp', 'timestamptz'],
  timestamp: ['timestamptz'],
  timestamptz: ['timestamp'],
};

export function keepsEveryValue(fromType: string, toType: string): boolean {
  const [from, to] = [typeParts(fromType), typeParts(toType)];
  if (from.array !== to.array) return false;
  const [size, scale = 0] = from.modifiers;
  const [newSize, newScale = 0] = to.modifiers;
  if (from.base === to.base) {
    return newSize === undefined || (size !== undefined && newScale >= scale && newSize - newScale >= size - scale);
  }
  return newSize === undefined && (textTypes.includes(to.base) || (wider[from.base]?.includes(to.base) ?? false));
}

/** The clause of `alter table` that converts the column in place. */
export function changeType(from: Column, to: Column, isEnum: (type: string) => boolean): string {
  const collation = to.collation ? ` collate ${identifier(to.collation)}` : '';
  const conversion = conversionOf(identifier(to.name), from.type, to.type, isEnum);
  return `alter column ${identifier(to.name)} type ${to.type}${collation}${conversion ? ` using ${conversion}` : ''}`;
}

function conversionOf(
  value: string,
  fromType: string,
  toType: string,
  isEnum: (type: string) => boolean,
): string | undefined {
  const [from, to] = [typeParts(fromType), typeParts(toType)];
  const brackets = to.array ? '[]' : '';
  // A cast to varchar(n) would cut a longer text in silence. Without the length, PostgreSQL refuses it.
  const target = (textTypes.includes(to.base) ? 'text' : to.base) + brackets;
  if (to.array && !from.array) return `case when ${value} is not null then array[${value}]::${target} end`;
  if (from.array && !to.array) return `${value}[1]::${target}`;
  if (from.base === to.base) return undefined;
  if (textTypes.includes(to.base) || (isNumberType(fromType) && isNumberType(toType))) return undefined;
  // The application reads a time without a zone as UTC, whatever the zone of the session that migrates.
  if (!to.array && from.base === 'timestamptz') return `(${value} at time zone 'UTC')::${target}`;
  if (!to.array && to.base === 'timestamptz' && ['date', 'timestamp'].includes(from.base)) {
    return `${value}::timestamp at time zone 'UTC'`;
  }
  const hasNoCast = isEnum(from.base) || isEnum(to.base) || ['uuid', 'json', 'jsonb'].includes(to.base);
  return hasNoCast && !textTypes.includes(from.base) ? `${value}::text${brackets}::${target}` : `${value}::${target}`;
}
