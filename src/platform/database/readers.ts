import type pg from 'pg';
import type { Settings } from '../config/settings.js';
import type { Log } from '../logging/log.js';
import { ConnectionPool, formatSettings, milliseconds } from './connection-pool.js';
import { batchesOf } from './cursor.js';
import { isConnectionFailure, sqlState } from './failures.js';
import { PreparedStatements } from './prepared-statements.js';
import { noticeClosedConnection, ReadStopped, ReadWatch, type ReadOptions } from './read-watch.js';
import { SharedTrips, type Trip } from './shared-trips.js';
import { asText, roundTrip, type Statement, type TextRow } from './statement.js';

/** How a prepared statement fails after a migration has changed the type of one of its columns. */
const staleStates = new Set(['0A000', '42883', '42804']);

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

  constructor(url: string, { database, query }: Settings, log: Log, namePrefix = '') {
    // Compiling an expression takes longer than nearly any of these statements runs, and cannot be interrupted.
    const forQueries = ['jit = off', `statement_timeout = ${milliseconds(query.timeoutSeconds)}`];
    const forExports = [
      'jit = off',
      'cursor_tuple_fraction = 1',
      `statement_timeout = ${milliseconds(database.statementTimeoutSeconds)}`,
      `idle_in_transaction_session_timeout = ${milliseconds(database.exportStallSeconds)}`,
    ];
    const pool = (name: string, size: number, setup: string): ConnectionPool =>
      new ConnectionPool({ url, name: namePrefix + name, size, setup, types: asText }, database, log);

    this.queryPool = pool('query', database.readConnections, database.pooler ? formatSettings : session(forQueries));
    this.exportPool = pool('export', database.exportConnections, formatSettings);
    this.statements = new PreparedStatements(database.pooler ? 0 : database.preparedStatements);
    this.trips = new SharedTrips(database.queriesPerTrip, this.send.bind(this));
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

  async close(): Promise<void> {
    await Promise.all([this.queryPool.end(), this.exportPool.end()]);
    this.watch.close();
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
      if (name === undefined || !staleStates.has(sqlState(error) ?? '')) throw error;
      this.statements.forget(text);
      return roundTrip(client, statements);
    }
  }
}

function session(settings: readonly string[]): string {
  const assignments = ['default_transaction_read_only = on', ...settings].map((setting) => `set ${setting}`);
  return [formatSettings, ...assignments, noticeClosedConnection('session')].join('; ');
}

function begin(settings: readonly string[]): string[] {
  const assignments = settings.map((setting) => `set local ${setting}`);
  return ['begin read only', ...assignments, noticeClosedConnection('transaction')];
}

const withoutValues = (text: string): Statement => ({ text, values: [] });

/** The whole transaction is one round trip, unless it fails: the server then skips its rollback too. */
async function inTransaction(client: pg.PoolClient, begin: readonly string[], statements: Trip): Promise<TextRow[][]> {
  try {
    const results = await roundTrip(client, [...begin.map(withoutValues), ...statements, withoutValues('rollback')]);
    return results.slice(begin.length, -1);
  } catch (error) {
    await client.query('rollback');
    throw error;
  }
}
