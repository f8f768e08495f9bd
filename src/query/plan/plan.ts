import type { EntityModel, Field, Relation } from '../../catalog/model.js';
import type { AggregateName } from '../syntax/keywords.js';
import type { ArithmeticOperator, ComparisonOperator, Name } from '../syntax/tree.js';
import type { Inputs } from './inputs.js';
import type { QueryFunction } from './query-function.js';
import type { Type } from './types.js';

/** The rows of an entity, reached in one particular way. */
export interface Table {
  readonly kind: 'table';
  /** The same for every mention of the same path. */
  readonly id: string;
  readonly entity: EntityModel;
  readonly via?: { readonly parent: Table; readonly relation: Relation };
  readonly depth: number;
  /** Reached by a row rule, which sees every row and field. */
  readonly trusted: boolean;
  /** Which rows exist for the caller. Absent: all. */
  readonly rule?: Rule;
}

export interface Rule {
  readonly table: Table;
  readonly condition: Value;
}

/** One row for each group. Its columns are named `k0`, `k1`, … for the keys and `a0`, `a1`, … for the aggregates. */
export interface Groups {
  readonly kind: 'groups';
  readonly id: string;
  readonly of: Rows;
  readonly keys: readonly Value[];
  readonly aggregates: readonly Aggregate[];
}

export type Source = Table | Groups;

export interface Rows {
  readonly source: Source;
  readonly where: Value;
}

export interface Column {
  readonly kind: 'column';
  readonly type: Type;
  readonly source: Source;
  readonly column: string;
  readonly nullable: boolean;
  readonly field?: Field;
  /** The table that was asked, where the value is read from a foreign key that points to it. */
  readonly owner?: Table;
  /** As the caller wrote it. */
  readonly name?: Name;
}

/** A bound value. Inputs with one id share a placeholder. */
export interface Input {
  readonly kind: 'input';
  readonly type: Type;
  readonly id: string;
  readonly bind: (inputs: Inputs) => unknown;
}

export interface Constant {
  readonly kind: 'constant';
  readonly type: Type;
  readonly value: boolean;
}

export type Operator =
  | ArithmeticOperator
  | ComparisonOperator
  | 'negate'
  | 'and'
  | 'or'
  | 'not'
  | 'isNull'
  | 'isTrue'
  | 'between'
  | 'within'
  | 'in'
  | 'inArray'
  | 'inLongArray'
  | 'hasElement'
  | 'like'
  | 'ilike'
  | 'escapeLike'
  | 'join'
  | 'row'
  | 'keyText'
  | 'cast'
  | 'spell'
  | 'dateIn';

export interface Operation {
  readonly kind: 'operation';
  readonly type: Type;
  readonly operator: Operator | QueryFunction;
  readonly operands: readonly Value[];
  /** Some operands make it fail, and the failure would tell of them. */
  readonly raises: boolean;
}

export interface Exists {
  readonly kind: 'exists';
  readonly type: Type;
  /** The to-many steps that it ranges over, outermost first. */
  readonly over: readonly Table[];
  readonly operands: readonly [Value];
  readonly name?: Name;
}

export interface Aggregate {
  readonly kind: 'aggregate';
  readonly type: Type;
  readonly name: AggregateName;
  readonly distinct: boolean;
  /** The to-many steps to a row's children. Empty: it is over the rows of a group. */
  readonly over: readonly Table[];
  /** None for `count(*)`. */
  readonly operands: readonly [] | readonly [Value];
  readonly raises: boolean;
}

export type Value = Column | Input | Constant | Operation | Exists | Aggregate;

export type Output = { readonly key: string } & (
  | { readonly kind: 'value'; readonly value: Value }
  | { readonly kind: 'object'; readonly table: Table; readonly present: Value; readonly outputs: readonly Output[] }
  /** `anchors` are the parent's values of the columns at which the relation starts. */
  | { readonly kind: 'list'; readonly anchors: readonly Value[]; readonly selection: Selection }
);

export interface SortKey {
  readonly value: Value;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface Selection extends Rows {
  readonly outputs: readonly Output[];
  /** Leaves no ties. */
  readonly order: readonly SortKey[];
  readonly limit?: number;
  readonly offset?: number;
}
