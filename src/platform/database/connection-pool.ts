import pg from 'pg';
import type { Settings } from '../config/settings.js';
import type { Log } from '../logging/log.js';
import { unavailable } from './failures.js';
import { SilenceWatch } from './silence-watch.js';

export interface PoolOptions {
  readonly url: string;
  readonly name: string;
  readonly size: number;
  /** SQL for each new connection. */
  readonly setup: string;
  readonly types: pg.CustomTypesConfig;
}

type Connected = (error: Error | undefined, client: pg.PoolClient | undefined, release: () => void) => void;

/** Whatever the server's own settings are, dates are written in one way. Poolers carry these two from connection to connection. */
export const formatSettings = `set timezone = 'UTC'; set datestyle = 'ISO, MDY'`;

/** A pool whose wait is bounded in time and in length, and whose every failure to connect is a 503. */
export class ConnectionPool extends pg.Pool {
  readonly name: string;
  readonly counts = { granted: 0, refused: 0 };
  private readonly maxWaiting: number;
  /** Requests that wait for a connection which another has asked for. */
  private companions = 0;

  constructor({ url, name, size, setup, types }: PoolOptions, settings: Settings['database'], log: Log) {
    super({
      connectionString: url,
      application_name: `keelson ${name}`,
      max: size,
      connectionTimeoutMillis: settings.maxWaitSeconds * 1000,
      idleTimeoutMillis: 300_000,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      types,
      // eslint-disable-next-line @typescript-eslint/no-misused-promises -- The pool awaits it; its types do not say so.
      onConnect: (client) => {
        // The running statement reports a lost connection. Unheard, the event would end the process as well.
        client.on('error', () => undefined);
        return client.query(setup);
      },
    });
    this.name = name;
    this.maxWaiting = settings.maxWaiting;
    new SilenceWatch(this, () => log.warn({ pool: name }, 'the database is silent, so its connections are closed'));
    this.on('error', (error) =>
      log.warn({ pool: name, reason: error.message }, 'an idle database connection was lost'),
    );
  }

  get waitingRequests(): number {
    return this.waitingCount + this.companions;
  }

  /** One connection for so many requests, each of which takes a place in the queue. */
  async connectFor(requests: number): Promise<pg.PoolClient> {
    const companions = this.isQueueFull() ? 0 : requests - 1;
    const connecting = this.connect();
    this.companions += companions;
    try {
      return await connecting;
    } finally {
      this.companions -= companions;
    }
  }

  override connect(): Promise<pg.PoolClient>;
  override connect(callback: Connected): void;
  override connect(callback?: Connected): Promise<pg.PoolClient> | void {
    if (callback === undefined) {
      return new Promise((resolve, reject) =>
        this.connect((error, client) => (client ? resolve(client) : reject(error ?? unavailable(undefined)))),
      );
    }
    if (this.isQueueFull()) {
      this.counts.refused++;
      return callback(unavailable(new Error('Too many requests wait for a connection.')), undefined, () => undefined);
    }
    super.connect((error, client, release) => {
      this.counts[error ? 'refused' : 'granted']++;
      callback(error && unavailable(error), client, release);
    });
  }

  private isQueueFull(): boolean {
    return this.waitingRequests - this.idleCount >= this.maxWaiting;
  }
}

export function milliseconds(seconds: number): number {
  return Math.ceil(seconds * 1000);
}
