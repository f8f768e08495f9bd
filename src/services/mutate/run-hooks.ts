import type { Operator } from '../../catalog/model.js';
import { sqlState } from '../../platform/database/failures.js';
import type { Message } from '../../platform/errors/problem.js';
import type { CallContext } from '../call-context.js';
import { NotBatchable, refuseAny, type Batch, type Row } from './batch.js';
import { hookOperand, keyValue } from './hook-values.js';
import { isIndependent, type AnyHooks, type PendingWrite } from './hooks.js';
import { readCell, readReference, type Complain } from './read-values.js';
import { resolveReferences, type Mention } from './references.js';
import { failure, type Operand, type OperationFailure } from './write.js';

type Moment = keyof AnyHooks;

/** What the hooks of one moment asked for. */
interface Wishes {
  readonly moment: Moment;
  readonly failures: OperationFailure[];
  readonly mentions: Mention[];
}

export async function runHooks(
  batch: Batch,
  all: readonly AnyHooks[],
  moment: Moment,
  context: CallContext,
): Promise<void> {
  for (const hooks of all) {
    if (!hooks[moment]) continue;
    const wishes: Wishes = { moment, failures: [], mentions: [] };
    const writes = batch.rows.map((row) => new HookedWrite(row, wishes));
    const usesBefore = batch.transaction.uses;
    // A hook that uses the database must find the earlier writes stored and the later ones not, which no batch offers.
    const mustRunSingly = (): boolean => batch.isShared && batch.transaction.uses > usesBefore && !isIndependent(hooks);
    try {
      await hooks[moment](writes, context);
    } catch (error) {
      // The database's own errors go on as they are, since a deadlock must restart the whole transaction.
      throw mustRunSingly() && sqlState(error) === undefined ? new NotBatchable() : error;
    }
    if (mustRunSingly()) throw new NotBatchable();
    refuseAny(wishes.failures);
    await resolveReferences(batch, wishes.mentions, 'server');
  }
}

class HookedWrite implements PendingWrite<Record<string, unknown>> {
  readonly operator: Operator;
  readonly operand: Operand;

  constructor(
    private readonly row: Row,
    private readonly wishes: Wishes,
  ) {
    this.operator = row.write.operator;
    this.operand = hookOperand(row.write.entity, row.write.operand);
  }

  get key(): Operand {
    const { write, stored } = this.row;
    return Object.fromEntries(write.entity.key.map((field) => [field.name, keyValue(field, stored[field.column])]));
  }

  set(name: string, value: unknown): void {
    const { row, wishes } = this;
    const { entity, index, path } = row.write;
    const member = entity.members.get(name);
    if (wishes.moment !== 'beforeWrite')
      throw new Error(`${entity.name}.${name} is stored already: set it in beforeWrite.`);
    if (!member || (member.kind === 'relation' && member.link.kind === 'incoming')) {
      throw new Error(`A hook cannot set ${entity.name}.${name}.`);
    }
    const complain: Complain = (at, code, message) =>
      wishes.failures.push({ index, code: 'validation', errors: [{ path: at, code, message }] });
    if (member.kind === 'field') {
      // The entity's own rule is for what callers send, such as a password, and not for what is made of it.
      row.cells.set(member.column, readCell({ ...member, check: undefined }, value, path, complain));
      return;
    }
    const items: unknown[] = value === null ? [] : [value].flat();
    const references = items.map((item) => readReference(member.target, item, null, [...path, name], complain));
    wishes.mentions.push({ row, relation: member, references });
  }

  refuse(name: string, reason: Message): void {
    this.wishes.failures.push(failure(this.row.write, 'validation', reason, [name]));
  }
}
