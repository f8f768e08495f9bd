import { Evaluator } from '../../query/support/evaluator.js';
import type { Row, Schema } from '../../query/support/schema.js';
import type { Caller } from '../callers.js';
import { membersOf, type Data, type Entity, type Member, type Model, type Operator, type Stored } from '../model.js';
import { keyOf, relatedRows, rowsOf } from '../rows.js';
import { grantsOf, readableEntities, readableMembers } from './permissions.js';

/** The entities and members that a view has. */
type Shape = Map<Entity, Member[]>;

function shapeFor(model: Model, caller: Caller): Shape {
  return new Map(readableEntities(model, caller).map((entity) => [entity, readableMembers(model, entity, caller)]));
}

function wholeShape(model: Model): Shape {
  return new Map(model.entities.map((entity) => [entity, membersOf(entity)]));
}

export function schemaFor(model: Model, caller: Caller) {
  return schemaOf(shapeFor(model, caller));
}

function schemaOf(shape: Shape): Schema {
  const schema: Schema = {};
  for (const [entity, members] of shape) {
    const own: Schema[string] = { key: entity.key.map(({ name }) => name), fields: {}, one: {}, many: {} };
    for (const member of members) {
      if (member.is === 'field') own.fields[member.name] = member.column.kind;
      else own[member.many ? 'many' : 'one'][member.name] = member.target.name;
    }
    schema[entity.name] = own;
  }
  return schema;
}

const wholeViews = new WeakMap<Data, { schema: Schema; objects: Map<Stored, Row> }>();

/** Whether a grant of the caller covers the row. A rule sees all the data, and reckons in UTC. */
export function allows(
  model: Model,
  data: Data,
  caller: Caller,
  action: 'read' | Operator,
  entity: Entity,
  row: Stored,
) {
  const grants = grantsOf(entity, action, caller);
  if (grants.some(({ where }) => !where)) return true;
  const whole = wholeViews.get(data) ?? {
    schema: schemaOf(wholeShape(model)),
    objects: linked(data, wholeShape(model), () => true),
  };
  wholeViews.set(data, whole);
  const evaluator = new Evaluator(whole.schema, { userId: caller.userId, timeZone: 'UTC' });
  return grants.some(({ where }) => where && evaluator.holds(where, whole.objects.get(row) as Row));
}

/** The rows that the caller may read, as linked objects with no trace of anything else. */
export function objectsFor(model: Model, data: Data, caller: Caller) {
  return linked(data, shapeFor(model, caller), (entity, row) => allows(model, data, caller, 'read', entity, row));
}

/** The same objects by the name of their entity, in the order of their key. */
export function viewFor(model: Model, data: Data, caller: Caller): Record<string, Row[]> {
  const objects = objectsFor(model, data, caller);
  const visible = (entity: Entity) => byKey(entity, rowsOf(data, entity)).flatMap((row) => objects.get(row) ?? []);
  return Object.fromEntries(model.entities.map((entity) => [entity.name, visible(entity)]));
}

/** All that a caller can know, with each related row as its key. */
export function knowledge(model: Model, data: Data, caller: Caller) {
  const rows = Object.values(viewFor(model, data, caller)).map((ofEntity) => ofEntity.map((row) => Object.values(row)));
  return JSON.stringify(rows, (_, value) => (value?.id === undefined ? value : [value.region, value.id]));
}

function linked(data: Data, shape: Shape, isVisible: (entity: Entity, row: Stored) => boolean) {
  const objects = new Map<Stored, Row>();
  for (const entity of shape.keys()) {
    for (const row of rowsOf(data, entity)) if (isVisible(entity, row)) objects.set(row, {});
  }
  const valueOf = (member: Member, row: Stored) => {
    if (member.is === 'field') return row[member.column.name] ?? null;
    const related = byKey(member.target, relatedRows(data, member, row)).flatMap((far) => objects.get(far) ?? []);
    return member.many ? related : (related[0] ?? null);
  };
  for (const [entity, members] of shape) {
    for (const row of rowsOf(data, entity)) {
      const object = objects.get(row);
      if (object) for (const member of members) object[member.name] = valueOf(member, row);
    }
  }
  return objects;
}

function byKey(entity: Entity, rows: readonly Stored[]) {
  return rows.toSorted((a, b) => {
    const [x, y] = [keyOf(entity, a), keyOf(entity, b)];
    const at = x.findIndex((part, index) => part !== y[index]);
    return (x[at] ?? 0) < (y[at] ?? 0) ? -1 : 1;
  });
}
