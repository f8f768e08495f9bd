import { Injectable, type OnModuleInit } from '@nestjs/common';
import { callerName, type Caller } from '../../auth/caller.js';
import { Catalog } from '../../catalog/catalog.js';
import type { EntityModel } from '../../catalog/model.js';
import { Database } from '../../platform/database/database.js';
import { Readers } from '../../platform/database/readers.js';
import type { Transaction } from '../../platform/database/transaction.js';
import { actorSetting } from './event-sql.js';
import { loggedTables, type LoggedTable } from './logged-tables.js';
import { installTriggers } from './triggers.js';
import { watchTables } from './watch-tables.js';

/**
 * Our own tables record their changes by triggers, which see whatever makes them. A table that is not ours is never
 * altered: `mutate` writes its events itself, and what an application's method did to it is found by comparison.
 */
@Injectable()
export class ChangeLog implements OnModuleInit {
  private untriggered: readonly LoggedTable[] = [];
  private readonly comparing = new WeakSet<Transaction>();

  constructor(
    private readonly catalog: Catalog,
    private readonly database: Database,
    private readonly readers: Readers,
  ) {}

  async onModuleInit(): Promise<void> {
    const tables = loggedTables(this.catalog.all);
    const triggered = await installTriggers(this.database, tables);
    this.untriggered = tables.filter(({ table, ours }) => !ours || !triggered.has(table));
  }

  /** From here to its end, the transaction's changes are recorded under the caller's name. */
  async begin(caller: Caller, transaction: Transaction): Promise<void> {
    await transaction.query(`select set_config('${actorSetting}', $1, true)`, [callerName(caller)]);
  }

  /** For work that may write by any means. */
  async watch<T>(transaction: Transaction, work: () => Promise<T>): Promise<T> {
    if (this.untriggered.length === 0) return work();
    this.comparing.add(transaction);
    return watchTables(this.untriggered, transaction, this.readers, work);
  }

  /** One table can have an entity with triggers and an `@ExistingTable()` one without, so the entity counts too. */
  needsEvents(entity: EntityModel, table: string, transaction: Transaction): boolean {
    if (this.comparing.has(transaction)) return false;
    return this.untriggered.some((logged) => logged.table === table && logged.ours === entity.migrated);
  }
}
