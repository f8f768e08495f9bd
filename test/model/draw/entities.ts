import type { Random } from '../../query/support/random.js';
import { samples, type Kind } from '../../query/support/schema.js';
import type { Column, Entity, Field, Place } from '../model.js';

export function columnNamed(name: string, kind: Kind, options: Partial<Column> = {}): Column {
  return { name: name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`), kind, nullable: false, ...options };
}

export function addField(entity: Entity, name: string, column: Column, place: Place) {
  const field: Field = { is: 'field', name, column, place, rule: {} };
  entity.fields.push(field);
  if (!entity.columns.includes(column)) entity.columns.push(column);
  return field;
}

/** An entity with its key and its plain fields. It has no relation and no rule yet. */
export function drawEntity(random: Random, name: string): Entity {
  const embedded = { place: random.pick<Place>(['own', 'own', 'base', 'child']), rule: {} };
  const entity: Entity = { name, table: name.toLowerCase(), columns: [], key: [], fields: [], relations: [], embedded };
  const keyPlace = random.pick<Place>(['own', 'base']);
  for (const [part, column] of drawKey(random)) entity.key.push(addField(entity, part, column, keyPlace));

  const places: Place[] = ['own', 'own', 'base'];
  if (random.chance(40)) places.push('child', 'child', 'twoChildren');
  const add = (field: string, kind: Kind, place = random.pick(places), options: Partial<Column> = {}) => {
    // A column of a @ChildEntity is null in the rows of the other classes.
    const nullable = place.includes('hild') || place === 'embedded' || random.chance(50);
    const fallback = !nullable && !options.unique && random.chance(50) ? random.pick(samples[kind]) : undefined;
    addField(entity, field, columnNamed(field, kind, { nullable, default: fallback, ...options }), place);
  };
  add('size', 'number');
  add('open', 'boolean');
  add('title', 'text');
  if (random.chance(60)) add('seenAt', 'instant');
  if (random.chance(25)) add('dueOn', 'date');
  if (random.chance(50)) add('code', 'text', 'own', { unique: true, nullable: random.chance(25) });
  if (random.chance(25)) add('version', 'number', 'own', { nullable: false, default: 1, managed: 'version' });
  if (random.chance(35)) {
    add('addressCity', 'text', 'embedded');
    add('addressFloor', 'number', 'embedded');
  }
  return entity;
}

function drawKey(random: Random): [string, Column][] {
  const part = (name: string, kind: Kind, options?: Partial<Column>): [string, Column] => [
    name,
    columnNamed(name, kind, options),
  ];
  const composite = () => [part('region', 'text'), part('id', random.pick(['number', 'number', 'bigint']))];
  return random.oneOf(
    () => [part('id', 'number', { managed: 'generated' })],
    () => [part('id', random.pick(['number', 'bigint']))],
    () => [part('id', random.pick(['bigint', 'text', 'uuid', 'date']))],
    () => [part('id', random.pick(['bigint', 'text', 'uuid', 'date']))],
    composite,
    composite,
  );
}
