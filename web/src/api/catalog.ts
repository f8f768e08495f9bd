import type {
  CatalogDescription,
  EntityDescription,
  FieldDescription,
  RelationDescription,
} from '../../../src/description/catalog-description.js';

export type Catalog = CatalogDescription;
export type Entity = EntityDescription;
export type Field = FieldDescription;
export type Relation = RelationDescription;
export type Member = Field | Relation;

export function isRelation(member: Member): member is Relation {
  return 'target' in member;
}

/** As the query language matches names: exactly, else ignoring case. */
function named<Item extends { readonly name: string }>(items: readonly Item[], name: string): Item | undefined {
  return (
    items.find((item) => item.name === name) ?? items.find((item) => item.name.toLowerCase() === name.toLowerCase())
  );
}

export function entityNamed(catalog: Catalog, name: string): Entity | undefined {
  return named(catalog.entities, name);
}

export function readableFields(entity: Entity): Field[] {
  return entity.fields.filter((field) => field.readable);
}

export function memberNamed(entity: Entity, name: string): Member | undefined {
  return named<Member>([...readableFields(entity), ...entity.relations], name);
}

/** The catalog lists a relation only together with its target. */
export function targetOf(catalog: Catalog, relation: Relation): Entity {
  const target = entityNamed(catalog, relation.target);
  if (!target) throw new Error(`The catalog lacks ${relation.target}.`);
  return target;
}

/** The entity that a path of relations leads to. */
export function entityAt(catalog: Catalog, start: Entity | undefined, path: readonly string[]): Entity | undefined {
  return path.reduce((entity: Entity | undefined, name) => {
    const member = entity && memberNamed(entity, name);
    return member && isRelation(member) ? targetOf(catalog, member) : undefined;
  }, start);
}

/** The fields that identify a row to a program and to a person. */
export function namingFields(entity: Entity): string[] {
  return [...new Set([...entity.key, entity.titleField])];
}
