import { columnType, type ColumnMetadata } from './column-types.js';
import { qualifiedName } from './identifiers.js';
import { declaredFor, owningSideOf, type RelationMetadata } from './mapped-members.js';
import type { MemberRules } from './member-rules.js';
import type { ColumnPair, EntityModel, Field, Link, Relation } from './model.js';

export function buildField(column: ColumnMetadata, rules: MemberRules): Field {
  // `@AsNumber` on a relation is meant for its foreign key.
  const carried = column.relationMetadata && !column.isPrimary ? declaredFor(column.relationMetadata) : {};
  const declared = { ...carried, ...declaredFor(column) };
  const stored = columnType(column);
  const managed = managerOf(column);
  return {
    kind: 'field',
    name: memberName(column),
    column: column.databaseName,
    ...stored,
    type: declared.asNumber && stored.type === 'bigint' ? 'integer' : stored.type,
    nullable: column.isNullable,
    unique: isUnique(column),
    hasDefault:
      declared.filledByDatabase === true ||
      column.isGenerated ||
      column.generatedType !== undefined ||
      (column.default ?? null) !== null,
    managed,
    immutable: !column.isUpdate || undefined,
    length: Number(column.length) || undefined,
    precision: column.precision ?? undefined,
    scale: column.scale,
    ...rules.ofField(column),
    check: declared.check,
  };
}

export function buildRelation(relation: RelationMetadata, target: EntityModel, rules: MemberRules): Relation {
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
    hasDefault: declaredFor(relation).filledByDatabase === true,
    link,
    inverse: inverse && memberName(inverse),
    ...rules.ofRelation(relation),
  };
}

/** An embedded object's `address.city` becomes `addressCity`: in a query, a dot always follows a relation. */
export function memberName(member: ColumnMetadata | RelationMetadata): string {
  const path = [...(member.embeddedMetadata?.parentPropertyNames ?? []), member.propertyName];
  return path.join('.').replace(/\.(.)/g, (_, letter: string) => letter.toUpperCase());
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
  const owner = owningSideOf(relation);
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
