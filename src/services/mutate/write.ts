import type { EntityModel, Field, Operator, Relation } from '../../catalog/model.js';
import type { BoundValue } from '../../catalog/values.js';
import type { Message, ProblemCode } from '../../platform/errors/problem.js';

export type Operand = Readonly<Record<string, unknown>>;

export interface Operation {
  readonly operator: Operator;
  readonly operand: Operand;
}

/** A place within an operand, such as `['accounts', 0, 'number']`. */
export type Path = readonly (string | number)[];

export interface OperandError {
  readonly path: Path;
  readonly code: string;
  readonly message: Message;
}

export interface OperationFailure {
  readonly index: number;
  readonly code: ProblemCode;
  readonly errors: readonly OperandError[];
}

/** A value as PostgreSQL spells it. Values travel as text, so none is rounded on the way. */
export type Cell = string | null;

/** Names a row by its key or by a unique field. */
export interface Reference {
  /** Equal for references that use the same fields, and `id` for those that also have the same cells. */
  readonly way: string;
  readonly id: string;
  readonly by: readonly Field[];
  readonly cells: readonly Cell[];
}

/** One row's change, read and validated: an operation, or a new child within one. */
export interface Write {
  readonly index: number;
  readonly path: Path;
  readonly entity: EntityModel;
  readonly operator: Operator;
  readonly operand: Operand;
  /** Of the row that a SET or a REMOVE names. */
  readonly key: readonly Cell[];
  readonly version?: Cell;
  readonly values: ReadonlyMap<Field, Cell>;
  /** None or one for a to-one; the whole new set for a many-to-many. */
  readonly references: ReadonlyMap<Relation, readonly Reference[]>;
  readonly children: ReadonlyMap<Relation, readonly Write[]>;
  /** Once a child's parent is stored: the parent's relation to it, and the columns by which it points back. */
  readonly parent?: { readonly relation: Relation; readonly cells: ReadonlyMap<string, Cell> };
}

export function toCell(value: BoundValue): Cell {
  if (!Array.isArray(value)) return value === null ? null : String(value);
  const spell = (item: BoundValue): Cell => {
    if (Array.isArray(item)) return toCell(item);
    return item === null ? 'NULL' : `"${String(item).replace(/["\\]/g, '\\$&')}"`;
  };
  return `{${value.map(spell).join(',')}}`;
}

/** Equal for equal cells. No cell holds a NUL. */
export function cellsId(cells: readonly Cell[]): string {
  return cells.join('\0');
}

export function failure(write: Write, code: ProblemCode, message: Message, path: Path = []): OperationFailure {
  return {
    index: write.index,
    code,
    errors: [{ path: [...write.path, ...path], code: errorCodes[code] ?? code, message }],
  };
}

const errorCodes: Partial<Record<ProblemCode, string>> = { validation: 'invalid' };
