import type { Random } from '../../query/support/random.js';
import type { Column, Entity, Link, Model, Place, Relation } from '../model.js';
import { keyColumns } from '../rows.js';
import { addField, columnNamed } from './entities.js';

/**
 * Adds a link between two entities, or from one to itself, with a relation on one side or on both, and gives the owning
 * side. `shape` asks for a many-to-many or a many-to-one that has both sides.
 */
export function drawLink(random: Random, model: Model, from: Entity, to: Entity, shape?: 'manyToMany' | 'manyToOne') {
  const number = model.links.length + 1;
  const nameFor = (entity: Entity, many: boolean) =>
    `${entity.name.replace(/\d+/, '').toLowerCase()}${many ? 's' : ''}${number}`;
  const link = (shape ? shape === 'manyToMany' : random.chance(28))
    ? { from, to, columns: [], oneToOne: false, table: `${from.table}_links${number}` }
    : drawForeignKey(random, model, from, to, nameFor(to, false), !shape);
  model.links.push(link);

  const add = (entity: Entity, target: Entity, owning: boolean, many: boolean) => {
    const inChild = entity.fields.some((field) => field.place === 'child') && !(owning && isRequired(link));
    const place = random.pick<Place>(['own', 'own', 'base', inChild && owning && !many ? 'child' : 'own']);
    const name = nameFor(target, many) + (owning ? '' : 'Back');
    const relation: Relation = { is: 'relation', name, link, owning, many, target, place, rule: {} };
    entity.relations.splice(random.below(entity.relations.length + 1), 0, relation);
    return relation;
  };
  const owner = add(from, to, true, link.table !== undefined);
  if (!shape && random.chance(20)) return owner;
  owner.inverse = add(to, from, false, !link.oneToOne);
  owner.inverse.inverse = owner;
  return owner;
}

export function isRequired(link: Link) {
  return link.columns.some((column) => !column.nullable);
}

function drawForeignKey(
  random: Random,
  model: Model,
  from: Entity,
  to: Entity,
  name: string,
  mayBeOneToOne: boolean,
): Link {
  const twin = model.links.find((link) => link.from === from && link.to === to && !link.table);
  if (twin && mayBeOneToOne && random.chance(60)) return { ...twin };

  // Only a link to an earlier entity may be required, so that every table can be filled.
  const mayRequire = model.entities.indexOf(to) < model.entities.indexOf(from);
  const shapeOf = (entity: Entity) =>
    keyColumns(entity)
      .map(({ kind }) => kind)
      .join();
  const canShareKey = mayRequire && shapeOf(from) === shapeOf(to) && !from.key[0]?.column.managed;
  if (canShareKey && mayBeOneToOne && random.chance(50)) return { from, to, columns: keyColumns(from), oneToOne: true };

  const nullable = !mayRequire || random.chance(70);
  const [hasFields, place] = [random.chance(55), random.pick<Place>(['own', 'own', 'base'])];
  const columns = to.key.map((part): Column => {
    const region = from.key.find((own) => own.name === 'region');
    if (part.name === 'region' && region && random.chance(60)) return region.column;
    const fieldName = name + part.name.replace(/^./, (letter) => letter.toUpperCase());
    const column = columnNamed(fieldName, part.column.kind, { nullable });
    if (hasFields) addField(from, fieldName, column, place);
    else from.columns.push(column);
    return column;
  });
  return { from, to, columns, oneToOne: mayBeOneToOne && random.chance(20) };
}
