/** `schema` is absent for the one in which a bare name is created. */
export interface Named {
  readonly schema?: string;
  readonly name: string;
}

export interface Column {
  readonly name: string;
  /** As SQL spells it: `varchar(20)`, `timestamptz[]`, `an_enum`. A domain gives the type beneath it. */
  readonly type: string;
  readonly nullable: boolean;
  readonly collation?: string;
  readonly default?: string;
  readonly identity?: 'always' | 'by default' | 'serial';
  /** The expression of a generated column. */
  readonly computed?: string;
  /** The columns in that expression. Known only for a column that was read from a database. */
  readonly reads?: readonly string[];
}

interface ConstraintBase {
  /** Absent: PostgreSQL chooses it. */
  readonly name?: string;
  readonly columns: readonly string[];
  /** What follows the columns or the target: `on delete cascade`, `deferrable`, a check's condition. */
  readonly detail?: string;
}

export interface ForeignKey extends ConstraintBase {
  readonly kind: 'foreign key';
  readonly target: Named;
  readonly targetColumns: readonly string[];
  /** The target columns are the target's primary key, in its order, so SQL need not list them. */
  readonly toKey: boolean;
  /** No migration makes the target, so a test database lacks it. */
  readonly outside?: boolean;
}

export type Constraint =
  ForeignKey | (ConstraintBase & { readonly kind: 'primary key' | 'unique' | 'check' | 'exclude' });

export interface Index {
  readonly name: string;
  readonly columns: readonly string[];
  /** Also those in its expressions, its condition and its `include`. Known only for an index read from a database. */
  readonly reads?: readonly string[];
  readonly unique: boolean;
  /** What follows the table's name in `create index`. */
  readonly definition: string;
  readonly partial: boolean;
  /** Whole columns in ascending order, which is all that `@Index` can say. */
  readonly plain: boolean;
}

export interface Table extends Named {
  readonly columns: readonly Column[];
  readonly constraints: readonly Constraint[];
  readonly indexes: readonly Index[];
}

export interface EnumType extends Named {
  readonly values: readonly string[];
}

export interface Schema {
  readonly tables: readonly Table[];
  readonly enums: readonly EnumType[];
}

export function sameName(a: Named, b: Named): boolean {
  return a.name === b.name && a.schema === b.schema;
}

export function findNamed<Item extends Named>(items: readonly Item[], wanted: Named): Item | undefined {
  return items.find((item) => sameName(item, wanted));
}

export function foreignKeysOf(table: Table): ForeignKey[] {
  return table.constraints.filter((constraint) => constraint.kind === 'foreign key');
}

export function primaryKeyOf(table: Table): readonly string[] {
  return table.constraints.find(({ kind }) => kind === 'primary key')?.columns ?? [];
}

/** The sets of columns that no two rows share, the primary key first. */
export function uniqueSetsOf(table: Table): (readonly string[])[] {
  const constraints = table.constraints.filter(({ kind }) => kind === 'unique');
  const indexes = table.indexes.filter(({ unique, plain, partial }) => unique && plain && !partial);
  return [primaryKeyOf(table), ...[...constraints, ...indexes].map(({ columns }) => columns)].filter(
    (set) => set.length,
  );
}

export function sameList(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}
