import { message, type Message } from '../platform/errors/problem.js';

export type BoundScalar = string | number | boolean | null;

/** Ready for the driver, and for a cast from its text. JSON is its text, and binary is `\x` and hex. */
export type BoundValue = BoundScalar | BoundValue[];

export type Reading<Value = BoundValue> =
  { readonly ok: true; readonly value: Value } | { readonly ok: false; readonly reason: Message };

export function accept<Value>(value: Value): Reading<Value> {
  return { ok: true, value };
}

export function refuse(reason: string, variables?: Message['variables']): Reading<never> {
  return { ok: false, reason: message(`values.${reason}`, variables) };
}
