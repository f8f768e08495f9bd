import type { BusyBackend } from './probe.js';
import type { WatchedConnection } from './watched-connection.js';

/** Longer than an answer is on its way, and than a quick transaction takes. */
export const settleMilliseconds = 250;

export interface Observation {
  readonly askedAt: number;
  readonly busy: readonly BusyBackend[];
  readonly isPooled: boolean;
  /** False if the probe may have reached another server, which would know nothing of these connections. */
  readonly isConclusive: boolean;
}

/** Notes on each connection whether the server works on its statement, and gives those missed for the second time. */
export function findLost(suspects: readonly WatchedConnection[], seen: Observation): WatchedConnection[] {
  const lost: WatchedConnection[] = [];
  for (const connection of suspects) {
    connection.sample(0);
    const { isWaiting, waited, sentAfter } = connection;
    if (!isWaiting || waited < settleMilliseconds || sentAfter > seen.askedAt) continue;
    const isServed = seen.busy.some((backend) =>
      seen.isPooled ? mayServe(backend, connection) : backend.pid === connection.pid,
    );
    if (isServed) {
      [connection.unconfirmed, connection.missedAt] = [0, undefined];
    } else if (seen.isConclusive) {
      // After one miss the statement may just have ended, with its answer on the way.
      connection.missedAt ??= performance.now();
      if (seen.askedAt - connection.missedAt >= settleMilliseconds) lost.push(connection);
    }
  }
  return lost;
}

/** A pooler does not say which process has a statement, so any that has been busy for a fitting time counts. */
function mayServe(backend: BusyBackend, { sentAfter }: WatchedConnection): boolean {
  const longest = performance.now() - sentAfter + settleMilliseconds;
  return backend.transactionMilliseconds >= settleMilliseconds && backend.statementMilliseconds <= longest;
}
