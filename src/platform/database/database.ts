import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { DataSource, type EntitySchema } from 'typeorm';
import type { Settings } from '../config/settings.js';
import type { Log } from '../logging/log.js';
import { ConnectionPool, formatSettings, milliseconds } from './connection-pool.js';
import { sqlState } from './failures.js';
import { NamingStrategy } from './naming-strategy.js';
import { Transaction, type Queryable } from './transaction.js';
import { zonelessTypes } from './zoneless-types.js';

export type EntityClass = (abstract new () => object) | EntitySchema;

export interface TransactionOptions {
  readonly isolation?: 'READ COMMITTED' | 'REPEATABLE READ' | 'SERIALIZABLE';
  /** Runs the work again after a deadlock or a serialization failure. It must then change nothing but the database. */
  readonly retry?: boolean;
}

const maxAttempts = 20;
const retriedStates = new Set(['40001', '40P01']);

/** The primary database: logins, writes and TypeORM. Queries have pools of their own, in `Readers`. */
export class Database implements Queryable {
  private constructor(
    readonly dataSource: DataSource,
    readonly pool: ConnectionPool,
    private readonly eachTransaction: string | undefined,
  ) {}

  static async open(url: string, entities: readonly EntityClass[], settings: Settings, log: Log): Promise<Database> {
    const { writeConnections: size, statementTimeoutSeconds, pooler } = settings.database;
    const timeout = `statement_timeout = ${milliseconds(statementTimeoutSeconds)}`;
    const setup = pooler ? formatSettings : `${formatSettings}; set ${timeout}; set jit = off`;
    const pool = new ConnectionPool({ url, name: 'write', size, setup, types: zonelessTypes }, settings.database, log);
    const dataSource = new DataSource({
      type: 'postgres',
      // TypeORM cannot be handed a pool, only the constructor of one.
      driver: {
        ...pg,
        native: undefined,
        Pool: function sharedPool(): pg.Pool {
          return pool;
        },
      },
      poolErrorHandler: () => undefined,
      entities: [...entities],
      namingStrategy: new NamingStrategy(),
      installExtensions: false,
      uuidExtension: 'pgcrypto',
    });
    try {
      await dataSource.initialize();
    } catch (error) {
      if (!pool.ending) await pool.end();
      throw error;
    }
    return new Database(dataSource, pool, pooler ? `set local ${timeout}` : undefined);
  }

  /** One statement, outside any transaction. */
  async query<Row extends object = Record<string, unknown>>(text: string, values?: readonly unknown[]): Promise<Row[]> {
    return (await this.pool.query<Row>(text, values as unknown[])).rows;
  }

  /** Commits when `work` returns, and rolls back when it throws. */
  async transaction<T>(work: (transaction: Transaction) => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.attempt(work, options);
      } catch (error) {
        if (!options.retry || attempt === maxAttempts || !retriedStates.has(sqlState(error) ?? '')) throw error;
        // A random pause keeps the rivals from meeting again.
        await sleep(Math.random() * Math.min(2 ** attempt, 250));
      }
    }
  }

  close(): Promise<void> {
    return this.dataSource.destroy();
  }

  private async attempt<T>(work: (transaction: Transaction) => Promise<T>, options: TransactionOptions): Promise<T> {
    const runner = this.dataSource.createQueryRunner();
    const transaction = new Transaction((await runner.connect()) as pg.PoolClient, runner.manager);
    try {
      await runner.startTransaction(options.isolation);
      if (this.eachTransaction) await transaction.query(this.eachTransaction);
      const result = await work(transaction);
      await transaction.end('commit');
      return result;
    } catch (error) {
      // A rollback fails only on a lost connection, and the first error tells more.
      if (!runner.isReleased) await transaction.end('rollback').catch(() => undefined);
      throw error;
    } finally {
      await runner.release();
    }
  }
}
