import type { EntityMetadata } from 'typeorm';
import { columnType, type ColumnMetadata } from './column-types.js';
import { declarationOf, type MemberDeclaration } from './declarations.js';
import { qualifiedName } from './identifiers.js';
import type { ColumnPair, EntityModel, Field, Link, Relation } from './model.js';

export type RelationMetadata = EntityMetadata['relations'][number];

/** The columns that the class has a property for. The others serve relations, trees and inheritance. */
export function declaredColumns(entity: EntityMetadata): ColumnMetadata[] {
  return entity.columns.filter((column) => !column.isVirtual && !column.isVirtualProperty);
}

export function buildField(column: ColumnMetadata): Field {
  // A column that also carries a relation must not be a way round that relation's rule.
  const carried = column.relationMetadata && !column.isPrimary ? declaredFor(column.relationMetadata) : {};
  const declared = { ...carried, ...declaredFor(column) };
  const stored = columnType(column);
  const managed = managerOf(column);
  const setByServer = managed !== undefined || column.isCreateDate || column.isDeleteDate || !column.isInsert;
  return {
    kind: 'field',
    name: memberName(column),
    column: column.databaseName,
    ...stored,
    type: declared.asNumber && stored.type === 'bigint' ? 'integer' : stored.type,
    nullable: column.isNullable,
    unique: isUnique(column),
    hasDefault: column.isGenerated || column.generatedType !== undefined || (column.default ?? null) !== null,
    managed,
    immutable: !column.isUpdate || undefined,
    length: Number(column.length) || undefined,
    precision: column.precision ?? undefined,
    scale: column.scale,
    readers: declared.read ?? (column.isSelect ? undefined : []),
    writers: setByServer ? [] : declared.write,
    check: declared.check,
  };
}

export function buildRelation(relation: RelationMetadata, target: EntityModel): Relation {
  const { read, write } = declaredFor(relation);
  const link = linkOf(relation);
  const many = relation.isOneToMany || relation.isManyToMany;
  const inverse =
    relation.inverseRelation ?? relation.inverseEntityMetadata.relations.find((r) => r.inverseRelation === relation);
  return {
    kind: 'relation',
    name: memberName(relation),
    target,
    many,
    nullable: link.kind === 'outgoing' ? relation.joinColumns.some((column) => column.isNullable) : !many,
    link,
    inverse: inverse && memberName(inverse),
    readers: read,
    writers: write,
  };
}

/** An embedded object's `address.city` becomes `addressCity`: in a query, a dot always follows a relation. */
function memberName(member: ColumnMetadata | RelationMetadata): string {
  const path = [...(member.embeddedMetadata?.parentPropertyNames ?? []), member.propertyName];
  return path.join('.').replace(/\.(.)/g, (_, letter: string) => letter.toUpperCase());
}

/** What is said about an embedded object holds for everything in it, unless that says otherwise. */
function declaredFor(member: ColumnMetadata | RelationMetadata): MemberDeclaration {
  let owner = member.entityMetadata.target;
  let declared: MemberDeclaration = {};
  for (const embedded of member.embeddedMetadata?.embeddedMetadataTree ?? []) {
    declared = { ...declared, ...declarationOf(owner).members.get(embedded.propertyName) };
    owner = embedded.type;
  }
  return { ...declared, ...declarationOf(owner).members.get(member.propertyName) };
}

function managerOf(column: ColumnMetadata): Field['managed'] {
  if (column.isVersion) return 'version';
  if (column.isUpdateDate) return 'updatedAt';
  return column.isGenerated || column.generatedType !== undefined ? 'generated' : undefined;
}

function isUnique(column: ColumnMetadata): boolean {
  const { primaryColumns, uniques, indices } = column.entityMetadata;
  const uniqueSets = [...uniques, ...indices.filter((index) => index.isUnique && !index.where)];
  return [primaryColumns, ...uniqueSets.map((set) => set.columns)].some(
    (columns) => columns.length === 1 && columns[0]?.databaseName === column.databaseName,
  );
}

function linkOf(relation: RelationMetadata): Link {
  const owner = relation.isOwning ? relation : (relation.inverseRelation ?? relation);
  const junction = owner.junctionEntityMetadata;
  if (junction) {
    const [ours, theirs] = relation.isOwning
      ? [owner.joinColumns, owner.inverseJoinColumns]
      : [owner.inverseJoinColumns, owner.joinColumns];
    const table = qualifiedName(junction.schema, junction.tableName);
    const [on, onward] = [ours.map(towardsForeignKey), theirs.map(fromForeignKey)];
    return { kind: 'table', table, on, onward, owning: relation.isOwning };
  }
  return relation.isOwning
    ? { kind: 'outgoing', on: owner.joinColumns.map(fromForeignKey) }
    : { kind: 'incoming', on: owner.joinColumns.map(towardsForeignKey) };
}

function fromForeignKey(column: ColumnMetadata): ColumnPair {
  return { near: column.databaseName, far: (column.referencedColumn ?? column).databaseName };
}

function towardsForeignKey(column: ColumnMetadata): ColumnPair {
  const { near, far } = fromForeignKey(column);
  return { near: far, far: near };
}
