import type pg from 'pg';
import type { Settings } from '../config/settings.js';
import type { Log } from '../logging/log.js';
import { ConnectionPool, formatSettings, milliseconds, type PoolOptions } from './connection-pool.js';
import { batchesOf } from './cursor.js';
import { databaseError, isConnectionFailure, isDroppedType, isStaleStatement, sqlState } from './failures.js';
import { PreparedStatements } from './prepared-statements.js';
import { begin, inTransaction, session } from './read-settings.js';
import { ReadStopped, ReadWatch, type ReadOptions } from './read-watch.js';
import { SharedTrips, type Trip } from './shared-trips.js';
import { asText, roundTrip, type Statement, type TextRow } from './statement.js';
import type { SilenceWatch } from './watch/silence-watch.js';

export interface ReplicaState {
  readonly name: string;
  readonly usable: boolean;
}

/**
 * Read-only connections for queries and exports. A statement that runs past its time fails with SQLSTATE 57014, and one
 * that is stopped through its `ReadOptions` with `ReadStopped`.
 */
export class Readers {
  readonly queryPool: ConnectionPool;
  readonly exportPool: ConnectionPool;
  readonly statements: PreparedStatements;
  private readonly watch = new ReadWatch();
  private readonly trips: SharedTrips;
  /** Behind a pooler nothing may stay on a connection, so each query brings its settings in a transaction. */
  private readonly beginQuery: readonly string[] | undefined;
  private readonly beginExport: string;

  constructor(server: SilenceWatch, { database, query }: Settings, log: Log, namePrefix = '') {
    // Compiling an expression takes longer than nearly any of these statements runs, and cannot be interrupted.
    const forQueries = ['jit = off', `statement_timeout = ${milliseconds(query.timeoutSeconds)}`];
    const forExports = [
      'jit = off',
      'cursor_tuple_fraction = 1',
      `statement_timeout = ${milliseconds(database.statementTimeoutSeconds)}`,
      `idle_in_transaction_session_timeout = ${milliseconds(database.exportStallSeconds)}`,
    ];
    const pool = (name: string, size: number, setup: string, timeLimit: PoolOptions['timeLimit']): ConnectionPool =>
      new ConnectionPool({ server, name: namePrefix + name, size, setup, types: asText, timeLimit }, database, log);

    const querySetup = database.pooler ? formatSettings : session(forQueries);
    const queryLimit = { seconds: query.timeoutSeconds, canBeLifted: false };
    const exportLimit = { seconds: database.statementTimeoutSeconds, canBeLifted: false };
    this.queryPool = pool('query', database.readConnections, querySetup, queryLimit);
    this.exportPool = pool('export', database.exportConnections, formatSettings, exportLimit);
    this.statements = new PreparedStatements(database.pooler ? 0 : database.preparedStatements);
    this.trips = new SharedTrips(database.queriesPerTrip, this.sendPastMigration.bind(this));
    this.beginQuery = database.pooler ? begin(forQueries) : undefined;
    this.beginExport = begin(forExports).join('; ');
  }

  get pools(): ConnectionPool[] {
    return [this.queryPool, this.exportPool];
  }

  get statementCounts(): PreparedStatements['counts'] {
    return this.statements.counts;
  }

  get replicaStates(): readonly ReplicaState[] {
    return [];
  }

  rows(statement: Statement, options: ReadOptions = {}): Promise<TextRow[]> {
    return this.trips.rows(statement, options);
  }

  /** Streams from a cursor, on one snapshot. Ending the iteration early frees the connection. */
  async *batches(statement: Statement, options: ReadOptions = {}): AsyncGenerator<TextRow[]> {
    let begun = false;
    try {
      for await (const batch of this.stream(statement, options)) {
        begun = true;
        yield batch;
      }
    } catch (error) {
      if (begun || !metMigration(error, this.exportPool)) throw error;
      yield* this.stream(statement, options);
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.queryPool.end(), this.exportPool.end()]);
    this.watch.close();
  }

  private async *stream(statement: Statement, options: ReadOptions): AsyncGenerator<TextRow[]> {
    const client = await this.exportPool.connect();
    const read = this.watch.begin(client, options);
    let released = false;
    const release = (broken: unknown): void => {
      if (released) return;
      released = true;
      this.watch.end(read);
      client.off('error', release).release(Boolean(broken));
    };
    // A stalled reader never comes back for the next batch, so it is the server's hanging up that frees the place.
    client.on('error', release);
    try {
      await client.query(this.beginExport);
      yield* batchesOf(client, statement);
      await client.query('commit');
      release(read.stopped);
    } catch (error) {
      throw read.stopped ?? error;
    } finally {
      release(true);
    }
  }

  private sendPastMigration(statements: Trip, requests: number, options: ReadOptions): Promise<TextRow[][]> {
    return this.send(statements, requests, options).catch((error: unknown) => {
      if (!metMigration(error, this.queryPool)) throw error;
      return this.send(statements, requests, options);
    });
  }

  private async send(statements: Trip, requests: number, options: ReadOptions): Promise<TextRow[][]> {
    const client = await this.queryPool.connectFor(requests);
    const read = this.watch.begin(client, options);
    let broken = false;
    try {
      if (options.isAbandoned?.()) throw new ReadStopped('abandoned');
      const begin = this.beginQuery;
      return await (begin ? inTransaction(client, begin, statements) : this.prepared(client, statements));
    } catch (error) {
      broken = isConnectionFailure(error);
      throw read.stopped ?? error;
    } finally {
      this.watch.end(read);
      client.release(broken || read.stopped !== undefined || this.statements.isFull(client));
    }
  }

  private async prepared(client: pg.PoolClient, statements: Trip): Promise<TextRow[][]> {
    const [{ text }] = statements;
    const name = this.statements.nameFor(text, client);
    try {
      return await roundTrip(client, statements, name);
    } catch (error) {
      // A parameter keeps the enum type that it was prepared with, which lacks the values of its successor.
      const isStale = isStaleStatement(error) || databaseError(error)?.routine === 'enum_in';
      if (name === undefined || !isStale) throw error;
      this.statements.forget(text);
      return roundTrip(client, statements);
    }
  }
}

/** Whether a read that failed may pass if it is sent again. It can lose a deadlock only to a change of the schema. */
function metMigration(error: unknown, pool: ConnectionPool): boolean {
  if (!isDroppedType(error)) return sqlState(error) === '40P01';
  // A session keeps the types of a function's variables until it ends.
  pool.renew();
  return true;
}
