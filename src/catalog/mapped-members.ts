import type { EntityMetadata } from 'typeorm';
import type { ColumnMetadata } from './column-types.js';
import { declarationOf, type MemberDeclaration } from './declarations.js';

// TypeORM's columns and relations, and the declarations that Keelson's decorators made on them.

export type RelationMetadata = EntityMetadata['relations'][number];
export type MappedClass = EntityMetadata['target'];
export type MemberMetadata = ColumnMetadata | RelationMetadata;

/** The columns that the class has a property for. The others serve relations, trees and inheritance. */
export function declaredColumns(entity: EntityMetadata): ColumnMetadata[] {
  return entity.columns.filter((column) => !column.isVirtual && !column.isVirtualProperty);
}

/** TypeORM gives a `@ChildEntity` a copy of each embedded relation that lacks the join columns. Its base has them. */
export function relationsOf({ relations, parentEntityMetadata: base }: EntityMetadata): RelationMetadata[] {
  const ofBase = base ? relationsOf(base).filter((relation) => relation.embeddedMetadata) : [];
  return relations.map((own) => ofBase.find(({ propertyPath }) => propertyPath === own.propertyPath) ?? own);
}

/** The side that holds the foreign key or declares the link table. */
export function owningSideOf(relation: RelationMetadata): RelationMetadata {
  return relation.isOwning ? relation : (relation.inverseRelation ?? relation);
}

/** The classes whose objects the entity's table holds: its own, then those of each `@ChildEntity`. */
export function classesOf({ target, inheritanceTree }: EntityMetadata): MappedClass[] {
  return [...new Set([target, ...inheritanceTree])].filter((type) => isOrExtends(type, target));
}

export function isOrExtends(type: MappedClass, base: MappedClass): boolean {
  return type === base || (typeof type !== 'string' && Object.prototype.isPrototypeOf.call(base, type));
}

/** What each class of the table says about the member, or about an embedded object around it, outermost first. */
export function declarationsOn(member: MemberMetadata): MemberDeclaration[] {
  let owners = classesOf(member.entityMetadata);
  const found: MemberDeclaration[] = [];
  const addFor = (property: string): void => {
    found.push(...owners.flatMap((owner) => declarationOf(owner).members.get(property) ?? []));
  };
  for (const embedded of member.embeddedMetadata?.embeddedMetadataTree ?? []) {
    addFor(embedded.propertyName);
    owners = [embedded.type];
  }
  addFor(member.propertyName);
  return found;
}

/** The member's options other than access rules, which `MemberRules` works out. */
export function declaredFor(member: MemberMetadata): Omit<MemberDeclaration, 'access'> {
  return declarationsOn(member).reduce((merged, declared) => ({ ...merged, ...declared }), {});
}
