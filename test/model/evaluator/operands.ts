import type { Caller } from '../callers.js';
import {
  holdsChildren,
  membersOf,
  type Entity,
  type Member,
  type Model,
  type Operand,
  type Operation,
} from '../model.js';
import { may, writableMembers } from './permissions.js';
import { refusal } from './refusal.js';

/** The members to which an operation gives a value. Outside an ADD, the key and the version only name the row. */
export function givenMembers(entity: Entity, { operator, operand }: Operation): Member[] {
  const namesRow = (member: Member) =>
    member.is === 'field' && (entity.key.includes(member) || member.column.managed === 'version');
  return membersOf(entity).filter((member) => member.name in operand && (operator === 'ADD' || !namesRow(member)));
}

/** A relation's value as a list, whether it is a to-one, null or a to-many. */
export function itemsOf(value: unknown) {
  return [value ?? []].flat() as Operand[];
}

/** Refuses what is wrong with an operation whatever the data. */
export function checkOperand(model: Model, caller: Caller, entity: Entity, operation: Operation) {
  const { operator, operand } = operation;
  if (!may(entity, operator, caller)) throw refusal('forbidden', operator, true);
  if (operator === 'REMOVE') return;
  const writable = writableMembers(model, entity, operator, caller);
  for (const member of givenMembers(entity, operation)) {
    if (!writable.includes(member)) throw refusal('validation', member.name, true);
    if (!holdsChildren(member)) continue;
    for (const child of itemsOf(operand[member.name])) {
      checkOperand(model, caller, member.target, { operator: 'ADD', operand: child });
    }
  }
}
