import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';

const quietMilliseconds = 1000;

/**
 * A frozen or cut-off server neither answers nor hangs up, so its statements would wait until TCP gives up. When a
 * pool is in use and nothing comes back, this tries a new connection; if that gets no answer either, it ends them all.
 */
export class SilenceWatch {
  private readonly clients = new Set<pg.PoolClient>();
  private heard = false;

  constructor(
    private readonly pool: pg.Pool,
    private readonly onSilence: () => void,
  ) {
    pool.on('connect', (client) => this.clients.add(client));
    pool.on('remove', (client) => this.clients.delete(client));
    pool.on('release', (error) => (this.heard ||= !error));
    void this.watch();
  }

  private async watch(): Promise<void> {
    while (!this.pool.ended) {
      const wasBusy = this.isBusy();
      this.heard = false;
      await sleep(quietMilliseconds, undefined, { ref: false });
      if (!wasBusy || !this.isBusy() || this.heard || (await this.serverAnswers()) || this.heard) continue;
      this.onSilence();
      for (const client of this.clients) client.connection.stream.destroy();
    }
  }

  private isBusy(): boolean {
    return this.clients.size > this.pool.idleCount;
  }

  /** A refusal is an answer too. */
  private async serverAnswers(): Promise<boolean> {
    const { connectionString, connectionTimeoutMillis = 0 } = this.pool.options;
    const probe = new pg.Client({ connectionString, connectionTimeoutMillis: Math.max(connectionTimeoutMillis, 3000) });
    try {
      await probe.on('error', () => undefined).connect();
      return true;
    } catch (error) {
      const { message, code } = error as NodeJS.ErrnoException;
      return message !== 'timeout expired' && code !== 'EHOSTUNREACH' && code !== 'ENETUNREACH';
    } finally {
      void probe.end();
    }
  }
}
