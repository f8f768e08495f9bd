import type { Scalar } from '../../query/support/schema.js';
import type { Caller } from '../callers.js';
import { holdsChildren } from '../model.js';
import type { Column, Data, Entity, Model, Operand, Operation, Operator, Stored } from '../model.js';
import { cells, findByKey, firstGeneratedKey, keyOf, removed, replaced, rowsOf } from '../rows.js';
import { violations } from './constraints.js';
import { hiddenTargets, keysWritten } from './foreign-keys.js';
import { runHook } from './hooks.js';
import { givenMembers, itemsOf } from './operands.js';
import { resolveOperand, withList, type Snapshot } from './references.js';
import { refusal, refuseAny, within } from './refusal.js';
import { savedRow } from './saved-row.js';
import { allows } from './views.js';

/** Applies one operation, in the steps and the order that docs/services.md and docs/access-rules.md give. */
export class RowWriter {
  constructor(
    private readonly model: Model,
    public data: Data,
    private readonly caller: Caller,
  ) {}

  /** Gives the row of the answer. */
  apply(entity: Entity, operation: Operation): Operand {
    const { model, caller } = this;
    const stored = operation.operator === 'ADD' ? undefined : this.find(entity, operation);
    if (operation.operator === 'REMOVE' && stored) {
      const saved = savedRow(model, this.data, caller, entity, stored, {});
      this.data = removed(model.links, this.data, entity, stored);
      refuseAny(violations(model, this.data));
      return saved;
    }
    const row = this.write(entity, operation, stored);
    return savedRow(model, this.data, caller, entity, row, operation.operand);
  }

  private find(entity: Entity, { operator, operand }: Operation) {
    const key = entity.key.map(({ name }) => operand[name] as Scalar);
    const row = findByKey(this.data, entity, key);
    if (!row || !this.snapshot().reads(entity, row)) throw refusal('notFound', 'key');
    if (!this.allows(operator, entity, row)) throw refusal('forbidden', 'before');
    if ('version' in operand && operand.version !== row.version) throw refusal('conflict.version', 'version');
    return row;
  }

  /** `fromParent` holds the columns that a new child's parent fills. */
  private write(entity: Entity, operation: Operation, stored?: Stored, fromParent: Stored = {}): Stored {
    const before = this.snapshot();
    const { values, lists } = resolveOperand(before, entity, operation, fromParent);
    const hooked = runHook(before, entity, 'beforeWrite');
    const row = { ...(stored ?? this.newRow(entity)), ...values, ...hooked.values };
    if (stored && 'version' in stored) row.version = Number(stored.version) + 1;
    this.data = replaced(this.data, entity, stored, row);
    const { toOthers, toItself } = keysWritten(this.model, this.caller, entity, operation, row);
    const hidden = hiddenTargets(before, toOthers, row);
    refuseAny([...hidden, ...(hooked.faults.length > 0 ? hooked.faults : violations(this.model, this.data))]);

    for (const [relation, targets] of lists) this.data = withList(this.snapshot(), row, relation, targets);
    for (const { name, target, link } of givenMembers(entity, operation).filter(holdsChildren)) {
      const parentKey = cells(link.columns, keyOf(entity, row));
      for (const operand of itemsOf(operation.operand[name])) {
        within(name, () => this.write(target, { operator: 'ADD', operand }, undefined, parentKey));
      }
    }
    refuseAny(runHook(this.snapshot(), entity, 'afterWrite').faults);
    refuseAny(hiddenTargets(this.snapshot(), toItself, row));
    if (!this.allows(operation.operator, entity, row)) throw refusal('forbidden', `${entity.name} after`);
    return row;
  }

  private newRow(entity: Entity): Stored {
    const nextKey = () => Math.max(firstGeneratedKey, ...rowsOf(this.data, entity).map(({ id }) => Number(id) + 1));
    const valueOf = (column: Column) => (column.managed === 'generated' ? nextKey() : (column.default ?? null));
    return cells(entity.columns, entity.columns.map(valueOf));
  }

  private snapshot(): Snapshot {
    const { model, data, caller } = this;
    return { data, reads: (entity, row) => allows(model, data, caller, 'read', entity, row) };
  }

  private allows(operator: Operator, entity: Entity, row: Stored) {
    return allows(this.model, this.data, this.caller, operator, entity, row);
  }
}
