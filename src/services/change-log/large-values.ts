import type { Field, ScalarType } from '../../catalog/model.js';
import { fieldMembers, type JsonMember } from '../row-json.js';
import { column } from '../sql.js';

/** A value of more bytes than this is recorded as its digest. */
const largestValue = 65_536;
const longestCharacter = 4;
const unboundedTypes: readonly ScalarType[] = ['text', 'numeric', 'json', 'binary'];

/** Like `fieldMembers`, with `{"$sha256": …, "$bytes": …}` in place of a large value. */
export function loggedMembers(fields: readonly Field[], alias: string): JsonMember[] {
  return fieldMembers(fields, alias).map(([name, shown], at) => {
    const field = fields[at] as Field;
    if (!mayBeLarge(field)) return [name, shown];
    const isBinary = field.type === 'binary' && !field.array;
    const value = `${column(alias, field.column)}${isBinary ? '' : '::text'}`;
    const bytes = isBinary ? value : `convert_to(${value}, 'UTF8')`;
    const digest = `jsonb_build_object('$sha256', encode(sha256(${bytes}), 'hex'), '$bytes', octet_length(${value}))`;
    return [name, `case when octet_length(${value}) > ${largestValue} then ${digest} else to_jsonb(${shown}) end`];
  });
}

function mayBeLarge({ type, array, length, precision }: Field): boolean {
  const longest = length ?? precision ?? Infinity;
  return array === true || (unboundedTypes.includes(type) && longest * longestCharacter > largestValue);
}
