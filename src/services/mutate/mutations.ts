import { Injectable } from '@nestjs/common';
import { isSystem, type Caller } from '../../auth/caller.js';
import { Catalog } from '../../catalog/catalog.js';
import type { EntityModel } from '../../catalog/model.js';
import { Settings } from '../../platform/config/settings.js';
import type { Transaction } from '../../platform/database/transaction.js';
import { parseAnswer } from '../../platform/exact-numbers.js';
import { Queries } from '../../query/queries.js';
import type { CallContext } from '../call-context.js';
import { ChangeLog } from '../change-log/change-log.js';
import { ServiceRegistry } from '../registry.js';
import { Constraints } from './constraints.js';
import { byOperation, failureProblem } from './failures.js';
import { OperationReader } from './read-operation.js';
import { SavedRows } from './saved-rows.js';
import { TableFacts } from './table-facts.js';
import type { Operation, OperationFailure, Write } from './write.js';
import { Writer, type Manner } from './writer.js';

/** Operations, read and validated. They can be applied any number of times. */
export interface Prepared {
  readonly writes: readonly Write[];
  readonly failures: readonly OperationFailure[];
}

export interface Outcome {
  /** JSON text for each operation: its row, or `null` if it failed. */
  readonly rows: readonly string[];
  readonly failures: readonly OperationFailure[];
}

export function prepare(entity: EntityModel, operations: readonly Operation[], { roles }: Caller): Prepared {
  const reader = new OperationReader(roles);
  const read = operations.map((operation, index) => reader.read(entity, operation, index));
  return { writes: read.filter((item) => 'entity' in item), failures: read.filter((item) => 'errors' in item) };
}

/** Writes under the access rules. The transaction must be one of `Changes`, which turns the change log on. */
@Injectable()
export class Mutations {
  constructor(
    private readonly catalog: Catalog,
    private readonly settings: Settings,
    private readonly queries: Queries,
    private readonly registry: ServiceRegistry,
    private readonly changeLog: ChangeLog,
    private readonly constraints: Constraints,
    private readonly tables: TableFacts,
  ) {}

  /** Applies every operation that can be applied, and says which could not. Reads no row back. */
  apply(
    entity: EntityModel,
    operations: readonly Operation[],
    caller: Caller,
    transaction: Transaction,
  ): Promise<OperationFailure[]> {
    return this.write(prepare(entity, operations, caller), caller, transaction, { partial: true, forwardKeys: true });
  }

  /** Unless `partial`, a failure throws, and the transaction must then be rolled back. */
  async save(prepared: Prepared, caller: Caller, transaction: Transaction, partial: boolean): Promise<Outcome> {
    const saved = new SavedRows(this.settings.query.maxAnswerBytes);
    const failures = await this.write(prepared, caller, transaction, { partial, saved });
    if (!partial && failures.length > 0) throw failureProblem(failures);
    const failed = new Set(failures.map(({ index }) => index));
    const length = prepared.writes.length + prepared.failures.length;
    const rows = Array.from({ length }, (_, index) =>
      failed.has(index) ? 'null' : (saved.byIndex.get(index) ?? '{}'),
    );
    return { rows, failures };
  }

  contextFor(caller: Caller, transaction: Transaction): CallContext {
    return {
      caller,
      transaction,
      query: (query, params) => this.queries.rows({ caller, transaction }, { query, params }),
      mutate: async <Row>({ name }: { name: string }, operations: readonly Operation[]) => {
        const entity = isSystem(caller) ? this.catalog.all.find((it) => it.name === name) : this.catalog.find(name);
        if (!entity) throw new Error(`${name} declares no @Access, so only System, TypeORM and SQL can write it.`);
        const prepared = prepare(entity, operations, caller);
        // Whoever catches the refusal goes on with none of these operations applied.
        const { rows } = await transaction.savepoint(() => this.save(prepared, caller, transaction, false));
        return rows.map((row) => parseAnswer(row) as Row);
      },
    };
  }

  private async write(
    prepared: Prepared,
    caller: Caller,
    transaction: Transaction,
    manner: Manner,
  ): Promise<OperationFailure[]> {
    if (prepared.failures.length > 0 && !manner.partial) return [...prepared.failures];
    const writer = new Writer(
      {
        session: { caller, transaction, queries: this.queries },
        context: this.contextFor(caller, transaction),
        constraints: this.constraints,
        tables: this.tables,
        hooksOf: (entity) => this.registry.hooksOf(entity),
        needsEvents: (entity, table) => this.changeLog.needsEvents(entity, table, transaction),
      },
      manner,
    );
    return byOperation([...prepared.failures, ...(await writer.apply(prepared.writes))]);
  }
}
