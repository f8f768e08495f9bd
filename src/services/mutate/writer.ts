import type { EntityModel, Field, Member } from '../../catalog/model.js';
import { sqlState } from '../../platform/database/failures.js';
import { Problem } from '../../platform/errors/problem.js';
import { batchesOf, Entangled, NotBatchable, Refused } from './batch.js';
import type { Violation } from './constraints.js';
import { referredToFirst } from './forward-keys.js';
import { areIndependent } from './independence.js';
import { missingRow } from './references.js';
import { AnswerTooLarge, type SavedRows } from './saved-rows.js';
import { position, Statement, type Answered } from './statement.js';
import { storeBatch, type Surroundings } from './store-batch.js';
import { failure, type OperationFailure, type Write } from './write.js';

export interface Manner {
  /** Goes on past a failure, where the other way stops at the first batch that has one. */
  readonly partial: boolean;
  readonly saved?: SavedRows;
  /** A new row's foreign key may name one that is added later in its batch. The rows of a file come in no particular order. */
  readonly forwardKeys?: boolean;
  /** The writes are children, and their parents are being stored together. */
  readonly hasSharedParent?: boolean;
}

/** A child failed. It may have collided with the child of another operation, which may yet fail itself. */
class ChildRefused extends Refused {}

/** Applies writes in their order, many to a statement, and finds out which of them fail. */
export class Writer {
  constructor(
    private readonly around: Surroundings,
    private readonly manner: Manner,
  ) {}

  /** With `partial`, what failed is undone. Without it, the transaction must be rolled back after a failure. */
  apply(writes: readonly Write[]): Promise<OperationFailure[]> {
    const batches = batchesOf(writes).flatMap((batch) =>
      areIndependent(this.around, batch) ? [batch] : this.singly(batch),
    );
    return this.inTurn(batches);
  }

  private singly(writes: readonly Write[]): Write[][] {
    return (this.manner.forwardKeys ? referredToFirst(writes) : writes).map((write) => [write]);
  }

  private async inTurn(batches: readonly (readonly Write[])[]): Promise<OperationFailure[]> {
    const failures: OperationFailure[][] = [];
    for (const batch of batches) {
      const failed = await this.settle(batch);
      if (failed.length > 0 && !this.manner.partial) return failed;
      failures.push(failed);
    }
    return failures.flat();
  }

  /** The database says that a batch failed, but not for which row. Halving it finds out, and keeps the order. */
  private async settle(writes: readonly Write[]): Promise<OperationFailure[]> {
    const [first] = writes;
    if (!first) return [];
    let known: OperationFailure[];
    try {
      await this.store(first, writes);
      return [];
    } catch (error) {
      if (error instanceof NotBatchable) {
        // The parents of later children are stored already, so it is the parents that must run singly.
        if (this.manner.hasSharedParent) throw error;
        return this.inTurn(this.singly(writes));
      }
      known = await this.blame(error, first, writes);
    }
    if (known.length === 0) {
      const half = Math.ceil(writes.length / 2);
      return this.inTurn([writes.slice(0, half), writes.slice(half)]);
    }
    const failed = new Set(known.map(({ index }) => index));
    if (this.manner.partial) return known.concat(await this.settle(writes.filter(({ index }) => !failed.has(index))));
    // An earlier write may fail at a later step, and the request must stop at that one.
    const firstFailed = writes.findIndex((write) => failed.has(write.index) && known.some((it) => isAbout(it, write)));
    const earlier = await this.settle(writes.slice(0, Math.max(firstFailed, 0)));
    return earlier.length > 0 ? earlier : known;
  }

  private async store(first: Write, writes: readonly Write[]): Promise<void> {
    const { partial, saved, forwardKeys = false, hasSharedParent = false } = this.manner;
    const steps = { saved, forwardKeys, hasSharedParent, storeChildren: this.storeChildren.bind(this) };
    const attempt = (): ReturnType<typeof storeBatch> => storeBatch(this.around, first, writes, steps);
    // A lone write that fails ends the transaction, so there is nothing to go back to.
    const rows = await (partial || writes.length > 1 ? this.around.session.transaction.savepoint(attempt) : attempt());
    if (rows) saved?.keep(rows);
  }

  private async storeChildren(children: readonly Write[], hasSharedParent: boolean): Promise<void> {
    const failures = await new Writer(this.around, { partial: false, hasSharedParent }).apply(children);
    if (failures.length > 0) throw new ChildRefused(failures);
  }

  /** The failures that this error is sure to mean. None asks for the batch to be halved; any other error goes on up. */
  private async blame(error: unknown, first: Write, writes: readonly Write[]): Promise<OperationFailure[]> {
    const alone = writes.length === 1;
    if (error instanceof Entangled && !alone) return [];
    if (error instanceof ChildRefused && !alone) return [];
    if (error instanceof Refused) return [...error.failures];
    if (error instanceof Problem && error.status < 500 && !(error instanceof AnswerTooLarge)) {
      return alone ? [failure(first, error.code, error.detail)] : [];
    }
    const { constraints, session } = this.around;
    const violation = constraints.explain(error, session.caller.roles, first.operator);
    if (!violation) throw error;
    const member = violation.entity === first.entity ? violation.member : undefined;
    const failing = (write: Write): OperationFailure => violatedBy(write, violation, member);
    if (alone) return [failing(first)];
    const isRepeat =
      sqlState(error) === '23505' && first.operator === 'ADD' && member?.kind === 'field' && member.unique;
    return isRepeat && this.manner.partial ? (await this.repeating(member, first.entity, writes)).map(failing) : [];
  }

  /** Sending rows again that are mostly stored already is common, and halving would take a statement for each. */
  private async repeating(field: Field, entity: EntityModel, writes: readonly Write[]): Promise<Write[]> {
    // A hook may store something other than what was sent.
    if (field.opaque || this.around.hooksOf(entity).length > 0) return [];
    const statement = new Statement(this.around.session);
    const cells = writes.map((write) => [write.values.get(field) ?? null]);
    const found = await statement.run<Answered>(
      `select ${position} from ${statement.find(entity, [field.column], cells)}`,
    );
    return found.map((row) => writes[row['#']] as Write);
  }
}

/** The children of one operation share its index, so only the path tells them apart. */
function isAbout({ errors }: OperationFailure, write: Write): boolean {
  return errors.some(({ path }) => write.path.every((step, at) => path[at] === step));
}

function violatedBy(write: Write, { code, message }: Violation, member: Member | undefined): OperationFailure {
  if (member?.kind !== 'relation' || code !== 'conflict.reference' || write.operator === 'REMOVE') {
    return failure(write, code, message, member ? [member.name] : []);
  }
  // Word for word what a hidden row gets, so that the two cannot be told apart.
  const field = [...write.values.keys()].find(({ column }) => member.link.on.some(({ near }) => near === column));
  return failure(write, code, missingRow(member), [(field ?? member).name]);
}
