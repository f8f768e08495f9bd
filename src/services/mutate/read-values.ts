import type { ZodType } from 'zod';
import { readFieldValue } from '../../catalog/field-values.js';
import type { EntityModel, Field } from '../../catalog/model.js';
import { mayReadMember, type Roles } from '../../catalog/permissions.js';
import { readValue } from '../../catalog/values.js';
import { message, type Message } from '../../platform/errors/problem.js';
import { check, type Checked } from '../../platform/errors/validation.js';
import { exactNumbersAsText, holdsExactNumber, roundExactNumbers } from '../../platform/exact-numbers.js';
import { isTree } from '../../platform/tree.js';
import { cellsId, toCell, type Cell, type Path, type Reference } from './write.js';

export type Complain = (path: Path, code: string, message: Message) => void;

/** A value to store: it must fit the column, then the entity's own rule, whose result is what is stored. */
export function readCell(field: Field, input: unknown, at: Path, complain: Complain): Cell {
  let reading = readFieldValue(field, input);
  if (reading.ok && field.check && input !== null) {
    const shown = field.type === 'json' || field.type === 'binary' ? input : reading.value;
    const checked = checkShown(field.check, shown);
    for (const error of checked.errors ?? []) {
      const reason = error.path ? message('check.at', { path: error.path, reason: error.message }) : error.message;
      complain([...at, field.name], error.code, reason);
    }
    if (!checked.errors && checked.value !== shown) reading = readFieldValue(field, checked.value);
  }
  if (reading.ok) return toCell(reading.value);
  complain([...at, field.name], input === null ? 'required' : 'invalid', reading.reason);
  return null;
}

/** A rule sees a long number in a JSON field as a number, or else as the text of its digits. Either way they are all stored. */
function checkShown(rule: ZodType, shown: unknown): Checked<unknown> {
  if (!holdsExactNumber(shown)) return check(rule, shown);
  const { rounded, restore } = roundExactNumbers(shown);
  const asNumbers = check(rule, rounded);
  if (!asNumbers.errors) return { value: restore(asNumbers.value) };
  const asText = check(rule, exactNumbersAsText(shown));
  return asText.errors ? asNumbers : asText;
}

/** A value that picks a row. One that the column could not hold is refused, since a cast might round it to another. */
export function readIdentifier(field: Field, input: unknown, at: Path, complain: Complain): Cell {
  if (input === undefined || input === null) {
    complain([...at, field.name], 'required', message('check.required'));
    return null;
  }
  const reading = field.type === 'integer' ? readFieldValue(field, input) : readValue(field, input);
  if (reading.ok) return toCell(reading.value);
  complain([...at, field.name], 'invalid', reading.reason);
  return null;
}

/** `roles` is null for the server's own references, which may use any unique field. */
export function readReference(
  target: EntityModel,
  input: unknown,
  roles: Roles | null,
  at: Path,
  complain: Complain,
): Reference {
  const usable = (field: Field): boolean => field.unique && (roles === null || mayReadMember(field, roles));
  if (isTree(input)) {
    const names = Object.keys(input);
    const isKey = names.length === target.key.length && target.key.every((field) => names.includes(field.name));
    const by = isKey ? target.key : target.fields.filter((field) => field.name === names[0] && usable(field));
    if (by.length > 0 && by.length === names.length) {
      const way = by.map((field) => field.name).join();
      const cells = by.map((field) => readIdentifier(field, input[field.name], at, complain));
      return { way, id: `${way}\0${cellsId(cells)}`, by, cells };
    }
  }
  const others = target.fields.filter((field) => usable(field) && !target.key.includes(field));
  const ways = [target.key, ...others.map((field) => [field])];
  const forms = ways.map((fields) => `{${fields.map((field) => `"${field.name}": …`).join(', ')}}`).join(', ');
  complain(at, 'invalid', message('services.mutate.referenceForm', { forms }));
  return { way: '', id: '', by: [], cells: [] };
}
