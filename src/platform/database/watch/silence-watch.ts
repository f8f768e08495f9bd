import type { Settings } from '../../config/settings.js';
import type { Log } from '../../logging/log.js';
import { parseDatabaseUrl, type DatabaseUrl } from '../connection/database-url.js';
import { endLostTransactions, probe, type BusyBackend } from './probe.js';
import type { WatchedConnection } from './watched-connection.js';

export interface WatchedPool {
  readonly connections: Iterable<WatchedConnection>;
  /** Whether the server's own time limit should have ended this connection's statement by now. */
  isOverdue(connection: WatchedConnection): boolean;
  /** Closes the chosen connections: idle ones now, and the others when they are given back. */
  renew(chosen?: (connection: WatchedConnection) => boolean): void;
  refuseWaiting(): void;
}

const tickMilliseconds = 100;
/** Longer than an answer is on its way, and than a quick transaction takes. */
const settleMilliseconds = 250;

/**
 * A frozen or cut-off server neither answers nor hangs up, so its statements would wait until TCP gives up. A slow
 * statement looks the same from here. So while any waits, this asks the server what it is working on, and closes only
 * the connections for which it does nothing, or all that wait if it does not answer.
 */
export class SilenceWatch {
  readonly url: DatabaseUrl;
  /** The longest that the server may be silent, to all connections and probes. */
  readonly silenceLimit: number;
  readonly pools = new Set<WatchedPool>();
  private readonly isPooled: boolean;
  private readonly closed = new AbortController();
  private readonly timer = setInterval(() => this.tick(), tickMilliseconds).unref();
  private tickedAt = performance.now();
  private probedAt = -Infinity;
  private silentFor = 0;

  constructor(
    url: string,
    { database, query }: Settings,
    private readonly log: Log,
    private readonly role: 'primary' | 'replica',
  ) {
    this.url = parseDatabaseUrl(url);
    this.isPooled = database.pooler === true;
    // A pooler makes a probe wait its turn, so silence there may only mean that all its connections are in use.
    const seconds = Math.min(query.timeoutSeconds, this.isPooled ? Infinity : Math.max(database.maxWaitSeconds, 3));
    this.silenceLimit = withGrace(seconds);
  }

  renewAll(chosen?: (connection: WatchedConnection) => boolean): void {
    for (const pool of this.pools) pool.renew(chosen);
  }

  close(): void {
    clearInterval(this.timer);
    this.closed.abort();
  }

  private tick(): void {
    const now = performance.now();
    // Time in which this process was too busy to read its sockets is not the server's silence.
    const elapsed = Math.min(now - this.tickedAt, 3 * tickMilliseconds);
    this.tickedAt = now;
    let heard = false;
    const waiting: WatchedConnection[] = [];
    for (const pool of this.pools) {
      for (const connection of pool.connections) {
        heard = connection.sample(elapsed) || heard;
        if (pool.isOverdue(connection)) this.drop([connection], 'a statement got no answer within its time limit');
        else if (connection.isWaiting) waiting.push(connection);
      }
    }
    this.silentFor = heard || !waiting.some(({ waited }) => waited > 0) ? 0 : this.silentFor + elapsed;
    const interval = this.silenceLimit / 4;
    if (this.silentFor >= this.silenceLimit) {
      this.silentFor = 0;
      for (const pool of this.pools) pool.refuseWaiting();
      this.drop(waiting, 'the database is silent');
    } else if (now - this.probedAt >= interval && waiting.some(({ waited }) => waited >= interval)) {
      this.probedAt = now;
      void this.check(waiting.filter(({ pid, waited }) => pid !== undefined && waited >= settleMilliseconds));
    }
  }

  private async check(suspects: readonly WatchedConnection[]): Promise<void> {
    const askedAt = performance.now();
    const result = await probe(this.url, this.silenceLimit, this.closed.signal);
    if (result.kind === 'silent') return;
    this.silentFor = 0;
    if (result.kind === 'refused') return;
    // One address can stand for several standbys, and the probe may have reached another one.
    const isSameServer = this.role === 'primary' && !result.isStandby;
    const lost: WatchedConnection[] = [];
    for (const connection of suspects) {
      connection.sample(0);
      if (!connection.isWaiting || connection.waited < settleMilliseconds || connection.sentAfter > askedAt) continue;
      if (result.busy.some((backend) => this.mayServe(backend, connection))) {
        [connection.unconfirmed, connection.missedAt] = [0, undefined];
      } else if (isSameServer) {
        // After one miss the statement may just have ended, with its answer on the way.
        connection.missedAt ??= performance.now();
        if (askedAt - connection.missedAt >= settleMilliseconds) lost.push(connection);
      }
    }
    if (lost.length === 0) return;
    this.drop(lost, 'the database is not working on their statements');
    const pids = lost.flatMap(({ pid }) => pid ?? []);
    if (!this.isPooled) await endLostTransactions(this.url, pids, this.closed.signal);
  }

  /** A pooler does not say which process has a statement, so there any that has been busy for a fitting time counts. */
  private mayServe(backend: BusyBackend, { pid, sentAfter }: WatchedConnection): boolean {
    if (!this.isPooled) return backend.pid === pid;
    const longest = performance.now() - sentAfter + settleMilliseconds;
    return backend.transactionMilliseconds >= settleMilliseconds && backend.statementMilliseconds <= longest;
  }

  /** Other connections that have not been heard lately are likely lost too, and each would fail one more request. */
  private drop(lost: readonly WatchedConnection[], reason: string): void {
    this.log.warn({ server: this.role, connections: lost.length, reason }, 'silent database connections are closed');
    this.renewAll(({ heardAt }) => performance.now() - heardAt > this.silenceLimit / 4);
    for (const { client } of lost) client.abort();
  }
}

/** A time limit in milliseconds, with time for the server's own report of it to arrive. */
export function withGrace(seconds: number): number {
  return (Math.max(seconds, 1) + 1) * 1000;
}
