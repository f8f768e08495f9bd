import type { Position } from '../../platform/errors/problem.js';

/** A node that came from text knows where it stood. One that a program built leaves that out. */
export interface Located {
  readonly at?: Position;
}

export interface Name extends Located {
  readonly text: string;
}

export interface Path extends Located {
  readonly kind: 'path';
  readonly names: readonly Name[];
}

export interface Literal extends Located {
  readonly kind: 'literal';
  /** A number keeps its digits as written, so that none is lost before its type is known. */
  readonly value: string | boolean | null;
  readonly number?: boolean;
}

export interface Parameter extends Located {
  readonly kind: 'parameter';
  readonly name: string;
}

/** A function or an aggregate. `count(*)` has `star` and no operands. */
export interface Call extends Located {
  readonly kind: 'call';
  readonly name: string;
  readonly operands: readonly Expression[];
  readonly distinct?: boolean;
  readonly star?: boolean;
}

export type ArithmeticOperator = '+' | '-' | '*' | '/';
export type ComparisonOperator = '=' | '!=' | '<' | '<=' | '>' | '>=';
export type MatchOperator = 'like' | 'contains' | 'starts_with' | 'ends_with';

export const periods = ['today', 'yesterday', 'last_7_days', 'last_30_days', 'this_month', 'last_month'] as const;
export type Period = (typeof periods)[number];

interface Operation<Kind extends string, Operands extends readonly Expression[]> extends Located {
  readonly kind: Kind;
  readonly operands: Operands;
}

type One = readonly [Expression];
type Two = readonly [Expression, Expression];

/** `a not in (…)` differs from `not a in (…)` through a to-many: some child is outside the list, or none is inside. */
interface Negatable {
  readonly negated?: boolean;
}

export type Negation = Operation<'negate', One>;
export type Arithmetic = Operation<'arithmetic', Two> & { readonly operator: ArithmeticOperator };
export type Logical = Operation<'and' | 'or', readonly Expression[]>;
export type Not = Operation<'not', One>;
export type Comparison = Operation<'comparison', Two> & { readonly operator: ComparisonOperator };
/** The subject, then the list. A parameter in the list may hold many items. */
export interface Membership extends Operation<'in', readonly [Expression, ...Expression[]]>, Negatable {
  /** Written as `in :list`, where the parameter must hold a list. */
  readonly bare?: boolean;
}
export type Between = Operation<'between', readonly [Expression, Expression, Expression]> & Negatable;
export type NullTest = Operation<'isNull', One> & Negatable;
export type Match = Operation<'match', Two> &
  Negatable & { readonly operator: MatchOperator; readonly ignoreCase?: boolean };
export type During = Operation<'during', One> & Negatable & { readonly period: Period };

export interface Exists extends Located {
  readonly kind: 'exists';
  readonly path: Path;
  /** Its names are those of the entity that the path reaches. */
  readonly where?: Expression;
}

export type Predicate = Comparison | Membership | Between | NullTest | Match | During;
export type Expression = Path | Literal | Parameter | Call | Negation | Arithmetic | Logical | Not | Predicate | Exists;

export type Item =
  /** `*`, or `bank.*`. */
  | (Located & { readonly kind: 'all'; readonly names: readonly Name[] })
  | (Located & { readonly kind: 'expression'; readonly expression: Expression; readonly alias?: Name })
  | (Located & { readonly kind: 'list'; readonly query: Query; readonly alias?: Name });

export interface Ordering {
  readonly expression: Expression;
  readonly descending?: boolean;
  readonly nulls?: 'first' | 'last';
}

export interface Query {
  readonly distinct?: boolean;
  readonly items: readonly Item[];
  /** An entity; in a list, a path to a to-many relation. */
  readonly from: Path;
  readonly where?: Expression;
  readonly groupBy?: readonly Expression[];
  readonly having?: Expression;
  readonly orderBy?: readonly Ordering[];
  readonly limit?: Literal | Parameter;
  readonly offset?: Literal | Parameter;
}

/** The path that dotted text such as `bank.name` spells. The text is never parsed, so it may come from anyone. */
export function path(dotted: string): Path {
  return { kind: 'path', names: dotted.split('.').map((text) => ({ text })) };
}

export function parameter(name: string): Parameter {
  return { kind: 'parameter', name };
}

export function spell(names: readonly Name[]): string {
  return names.map((name) => name.text).join('.');
}
