import type { Row } from '../../query/support/schema.js';
import type { Caller } from '../callers.js';
import { holdsChildren, type Data, type Entity, type Model, type Operand, type Stored } from '../model.js';
import { itemsOf } from './operands.js';
import { objectsFor } from './views.js';

/** The fields that the caller may read, and the relations that the operand named. `{}` for a row that they may not read. */
export function savedRow(
  model: Model,
  data: Data,
  caller: Caller,
  entity: Entity,
  row: Stored,
  operand: Operand,
): Operand {
  const object = objectsFor(model, data, caller).get(row);
  return object ? shown(entity, object, [operand]) : {};
}

/** The children in one list all have the relations that any of them named. */
function shown(entity: Entity, object: Row, operands: Operand[]): Operand {
  const result = only(entity.fields, object);
  for (const relation of entity.relations) {
    const { name, target } = relation;
    if (!(name in object) || !operands.some((operand) => name in operand)) continue;
    const children = operands.flatMap((operand) => itemsOf(operand[name]));
    const show = (far: Row) => (holdsChildren(relation) ? shown(target, far, children) : only(target.key, far));
    const value = object[name] as Row | Row[] | null;
    result[name] = Array.isArray(value) ? value.map(show) : value && show(value);
  }
  return result;
}

function only(fields: { name: string }[], object: Row): Operand {
  return Object.fromEntries(fields.filter(({ name }) => name in object).map(({ name }) => [name, object[name]]));
}
