import type { Caller } from '../auth/caller.js';
import type { Transaction } from '../platform/database/transaction.js';
import type { Operation } from './mutate/write.js';

/** What an application's method or hook works with. */
export interface CallContext {
  readonly caller: Caller;
  /** `transaction.manager` is TypeORM and `transaction.query` is SQL. No access rule applies to either. */
  readonly transaction: Transaction;
  /** The query language, as the caller and inside the transaction. */
  readonly query: <Row = Record<string, unknown>>(text: string, params?: Record<string, unknown>) => Promise<Row[]>;
  /** An entity's `mutate`, as the caller and inside the transaction. Gives the saved rows. */
  readonly mutate: <Row = Record<string, unknown>>(
    entity: new () => object,
    operations: readonly Operation[],
  ) => Promise<Row[]>;
}
