import type { EntityModel, Field, Relation } from '../catalog/model.js';
import { fieldJson } from '../query/sql/json.js';
import { column, joined, literal } from './sql.js';

/** A member of a JSON object: its name, and SQL for its value as JSON or as JSON's text. */
export type JsonMember = readonly [name: string, sql: string];

/** SQL for an object's text. json_build_object would stop at 50 members. */
export function objectText(members: readonly JsonMember[]): string {
  const parts = members.map(
    ([name, sql], at) => `${literal(`${at ? ',' : ''}${JSON.stringify(name)}:`)}, coalesce((${sql})::text, 'null')`,
  );
  return `array_to_string(array[${["'{'", ...parts, "'}'"].join(', ')}], '')`;
}

export function fieldMembers(fields: readonly Field[], alias: string): JsonMember[] {
  return fields.map((field) => [field.name, fieldJson(field, alias)]);
}

/** SQL for a list's text: one item for each row of `from`, in which `alias` is a row of `entity`, by key. */
export function listText(item: string, entity: EntityModel, alias: string, from: string): string {
  const order = entity.key.map((field) => column(alias, field.column)).join(', ');
  return `select '[' || coalesce(string_agg(${item}, ',' order by ${order}), '') || ']' ${from}`;
}

/** The `from` and `where` that reach a relation's rows, as `far`, from the row `near`. */
export function relatedRows({ link, target }: Relation, near: string, far: string): string {
  if (link.kind !== 'table') return `from ${target.table} ${far} where ${joined(link.on, near, far)}`;
  const between = `${far}_link`;
  return (
    `from ${link.table} ${between} join ${target.table} ${far} on ${joined(link.onward, between, far)} ` +
    `where ${joined(link.on, near, between)}`
  );
}
