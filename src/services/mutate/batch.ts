import type { Caller } from '../../auth/caller.js';
import type { Action, EntityModel, Operator, Relation } from '../../catalog/model.js';
import { grantsFor } from '../../catalog/permissions.js';
import type { Transaction } from '../../platform/database/transaction.js';
import type { Queries } from '../../query/queries.js';
import { cellsId, type Cell, type OperationFailure, type Write } from './write.js';

/** Who writes, and where. */
export interface Session {
  readonly caller: Caller;
  readonly transaction: Transaction;
  readonly queries: Queries;
}

/** Some of a row's columns, by name. */
export type Stored = Readonly<Record<string, Cell>>;

/** What one attempt has learnt about a write. */
export interface Row {
  readonly write: Write;
  /** The columns to store. */
  readonly cells: Map<string, Cell>;
  /** The rows that each many-to-many is to hold. */
  readonly links: Map<Relation, Stored[]>;
  /** Columns that a relation would set but the caller may not write, each with the value that the row must turn out to have. */
  readonly expected: { readonly column: string; readonly cell: Cell; readonly relation: Relation }[];
  /** The columns by which it is found and linked, once it is locked or stored. */
  stored: Stored;
}

/** Writes of one entity and one operator, which go to the database together. */
export interface Batch extends Session {
  readonly entity: EntityModel;
  readonly operator: Operator;
  readonly rows: readonly Row[];
  /** Later writes are under way too: the batch has several rows, or holds the children of a batch that has. */
  readonly isShared: boolean;
}

/** These operations fail, and would fail on their own too. */
export class Refused extends Error {
  constructor(readonly failures: readonly OperationFailure[]) {
    super('Operations were refused.');
  }
}

/** A write depends on an earlier one of its batch, so they cannot go together. */
export class Entangled extends Error {}

/** Any write of the batch may depend on any other, so halving it is no use: each must run alone. */
export class NotBatchable extends Entangled {}

export function refuseAny(failures: readonly OperationFailure[]): void {
  if (failures.length > 0) throw new Refused(failures);
}

/** Whether the caller may do this to some rows only. */
export function hasRowRule({ caller }: Session, entity: EntityModel, action: Action): boolean {
  const grants = grantsFor(entity, action, caller.roles);
  return grants.length > 0 && grants.every((grant) => grant.where !== undefined);
}

/** Runs of one operator in which no row is named twice. */
export function batchesOf(writes: readonly Write[]): Write[][] {
  const batches: Write[][] = [];
  const named = new Set<string>();
  for (const write of writes) {
    const id = cellsId(write.key);
    const last = batches.at(-1);
    if (last?.[0]?.operator === write.operator && (write.operator === 'ADD' || !named.has(id))) last.push(write);
    else {
      batches.push([write]);
      named.clear();
    }
    named.add(id);
  }
  return batches;
}
