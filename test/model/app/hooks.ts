import { message, WriteHooks, type CallContext, type PendingWrite } from '../../../src/index.js';
import type { Entity, Hook, Operand } from '../model.js';

/** The provider that does what `hook` describes. */
export function hookClass(entity: Entity, hook: Hook, type: new () => object) {
  async function count({ query, transaction }: CallContext) {
    const [row] = await (hook.through === 'query'
      ? query<{ count: number }>(`select count(*) from ${entity.name}`)
      : transaction.query<{ count: number }>(`select count(*)::int from ${entity.table} where open`));
    return row?.count ?? 0;
  }

  class CountingHook {
    async [hook.moment](writes: readonly PendingWrite<Operand>[], context: CallContext) {
      for (const write of writes.filter(({ operator }) => operator !== 'REMOVE')) {
        const rows = await count(context);
        if (hook.does === 'setPosition') write.set('position', rows);
        else if (rows > hook.above) write.refuse('id', message('There are too many rows.'));
      }
    }
  }
  WriteHooks(type)(CountingHook);
  return CountingHook;
}
