import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { Log } from '../../platform/logging/log.js';

const sweepMilliseconds = 600_000;
const batchSize = 2000;

/**
 * Ids rise with time, so the old events are among the first, and no index on `at` is needed. Rows that another instance
 * is deleting are skipped, so that neither waits for the other.
 */
const deleteBatch = `with gone as (
    delete from keelson_change_events where id = any (array(
      select id from keelson_change_events
      where id = any (array(select id from keelson_change_events order by id limit ${batchSize}))
        and at < now() - $1 * interval '24 hours'
      for update skip locked
    )) returning 1
  ) select count(*)::int as deleted from gone`;

/** Deletes the events that are older than `services.changeLogDays`, each batch in a transaction of its own. */
@Injectable()
export class ChangeLogRetention implements OnApplicationBootstrap, OnModuleDestroy {
  private timer?: NodeJS.Timeout;
  private sweeping?: Promise<void>;
  private stopping = false;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    void this.sweep();
    this.timer = setInterval(() => void this.sweep(), sweepMilliseconds).unref();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping = true;
    clearInterval(this.timer);
    await this.sweeping;
  }

  /** Joins the sweep that is running, if there is one. A failure is logged. */
  sweep(): Promise<void> {
    this.sweeping ??= this.deleteExpired()
      .catch((error: unknown) => this.log.warn({ err: error }, 'Old change events could not be deleted'))
      .finally(() => (this.sweeping = undefined));
    return this.sweeping;
  }

  private async deleteExpired(): Promise<void> {
    const days = this.settings.services.changeLogDays;
    while (days !== null && !this.stopping) {
      const [batch] = await this.database.query<{ deleted: number }>(deleteBatch, [days]);
      if (!batch?.deleted) return;
    }
  }
}
