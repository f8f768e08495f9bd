import type pg from 'pg';
import type { Log } from '../logging/log.js';
import { readOnlyState } from './failures.js';
import type { SilenceWatch } from './watch/silence-watch.js';

/** While the primary is read-only, a write connection lives this long, so that a new primary is soon found. */
const readOnlyLifeMilliseconds = 1000;

/**
 * A primary that is demoted keeps its connections open, while its address may already lead to the new one. Those for
 * queries are renewed too, since the old primary may have stopped following the new one.
 */
export class DemotionWatch {
  private wasReadOnly = false;

  constructor(
    private readonly server: SilenceWatch,
    private readonly log: Log,
  ) {}

  /** Call it with each new write connection. */
  follow(client: pg.Client, isReadOnly: boolean): void {
    if (isReadOnly) {
      const retire = (): void => this.server.renewAll((connection) => connection.client === client);
      setTimeout(retire, readOnlyLifeMilliseconds).unref();
    } else {
      client.connection.on('errorMessage', ({ code }: pg.DatabaseError) => {
        if (code === readOnlyState) this.server.renewAll();
      });
    }
    if (isReadOnly === this.wasReadOnly) return;
    this.wasReadOnly = isReadOnly;
    if (isReadOnly) return this.log.warn('the database is read-only');
    this.log.info('the database takes writes again');
    this.server.renewAll((connection) => connection.client !== client);
  }
}
