import { isDeepStrictEqual } from 'node:util';
import type { Data, Entity, Model, Operand, Stored } from '../model.js';
import { findByKey, keyOf, rowsOf } from '../rows.js';
import { isWriteOnly } from './permissions.js';

export interface ChangeEvent {
  entity: string;
  operator: string;
  before: Operand | null;
  after: Operand | null;
}

/** The events that lead from one state to the other, with each row's fields. A write-only field is in none. */
export function eventsBetween(model: Model, earlier: Data, later: Data): ChangeEvent[] {
  return model.entities.flatMap((entity) => {
    const fields = entity.fields.filter((field) => !isWriteOnly(model, entity, field));
    const image = (row?: Stored) =>
      row ? Object.fromEntries(fields.map(({ name, column }) => [name, row[column.name]])) : null;
    const event = (operator: string, before?: Stored, after?: Stored) => ({
      entity: entity.name,
      operator,
      before: image(before),
      after: image(after),
    });
    const written = rowsOf(later, entity).filter((row) => !rowsOf(earlier, entity).includes(row));
    const gone = rowsOf(earlier, entity).filter((row) => !findByKey(later, entity, keyOf(entity, row)));
    return [
      ...written.map((row) => {
        const before = findByKey(earlier, entity, keyOf(entity, row));
        return event(before ? 'SET' : 'ADD', before, row);
      }),
      ...gone.map((row) => event('REMOVE', row)),
    ];
  });
}

/**
 * Events as `eventsBetween` gives them. One transaction merges the changes of a row's links into its other events, so
 * relations are taken out, and so are the events that then show no change. A write-only relation stays, to be noticed.
 */
export function withFieldsOnly(model: Model, events: ChangeEvent[]) {
  const trimmed = (entity: Entity | undefined, image: Operand | null) => {
    const relations = entity?.relations.filter((relation) => !isWriteOnly(model, entity, relation)) ?? [];
    return (
      image && Object.fromEntries(Object.entries(image).filter(([key]) => !relations.some(({ name }) => name === key)))
    );
  };
  const hasRelation = (image: Operand | null, entity?: Entity) =>
    entity?.relations.some(({ name }) => image && name in image) ?? false;
  return events.flatMap((event) => {
    const entity = model.entities.find(({ name }) => name === event.entity);
    const [before, after] = [trimmed(entity, event.before), trimmed(entity, event.after)];
    return isDeepStrictEqual(before, after) && !hasRelation(after, entity) ? [] : { ...event, before, after };
  });
}
