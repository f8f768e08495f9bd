import type { Term } from '../query/support/model-query.js';
import type { Kind, Scalar } from '../query/support/schema.js';

// The test's own description of a model, its rows and its writes. Nothing here comes from src/.

export interface Model {
  entities: Entity[];
  links: Link[];
}

export interface Entity {
  name: string;
  table: string;
  columns: Column[];
  key: Field[];
  fields: Field[];
  relations: Relation[];
  /** Absent for an entity that is not exposed. */
  access?: { read: Grant[]; write: Grant[] };
  /** The class that declares the embedded object, and the rule on the object as a whole. */
  embedded: { place: Place; rule: MemberRule };
  hook?: Hook;
  /** Its rules or hook were chosen so that the order of writes matters, so more writes are tried on it. */
  dependsOnOrder?: boolean;
}

export interface Column {
  name: string;
  kind: Kind;
  nullable: boolean;
  unique?: boolean;
  default?: Scalar;
  managed?: 'generated' | 'version';
}

/** A foreign key, or a link table. */
export interface Link {
  from: Entity;
  to: Entity;
  /** The foreign key's columns in `from`, in the order of the key of `to`. A link table has none. */
  columns: Column[];
  oneToOne: boolean;
  table?: string;
}

/** Which class declares a member: the entity's, one that it extends, one or two @ChildEntity, or an embedded one. */
export type Place = 'own' | 'base' | 'child' | 'twoChildren' | 'embedded';

export interface Field {
  is: 'field';
  name: string;
  column: Column;
  place: Place;
  rule: MemberRule;
}

export interface Relation {
  is: 'relation';
  name: string;
  link: Link;
  owning: boolean;
  many: boolean;
  target: Entity;
  inverse?: Relation;
  place: Place;
  rule: MemberRule;
}

export type Member = Field | Relation;

export interface MemberRule {
  read?: string[];
  write?: string[];
}

export interface Grant {
  role: string;
  where?: Term;
  may?: Operator[];
}

/** Counts rows for each ADD and SET: through `query` those that the caller reads, through SQL those that are `open`. */
export type Hook = { through: 'query' | 'sql' } & (
  | { does: 'setPosition'; moment: 'beforeWrite' }
  | { does: 'refuse'; moment: 'beforeWrite' | 'afterWrite'; above: number }
);

export type Operator = 'ADD' | 'SET' | 'REMOVE';
export type Operand = Record<string, unknown>;
export interface Operation {
  operator: Operator;
  operand: Operand;
}

/** A row by column name. It is never changed in place. */
export type Stored = Readonly<Record<string, Scalar>>;
/** Rows by table name, link tables included. */
export type Data = Readonly<Record<string, readonly Stored[]>>;

export function membersOf(entity: Entity): Member[] {
  return [...entity.fields, ...entity.relations];
}

/** The columns of the entity's own table that a member stands for. */
export function columnsOf(member: Member): Column[] {
  if (member.is === 'field') return [member.column];
  return member.owning ? member.link.columns : [];
}

export function holdsChildren(member: Member): member is Relation & { owning: false } {
  return member.is === 'relation' && !member.owning && !member.link.table;
}
