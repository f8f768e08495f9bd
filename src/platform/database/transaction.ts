import type pg from 'pg';
import type { EntityManager } from 'typeorm';
import type { Log } from '../logging/log.js';
import { textRows, type Statement, type TextRow } from './statement.js';

/** What both the database and a transaction offer. */
export interface Queryable {
  query<Row extends object = Record<string, unknown>>(text: string, values?: readonly unknown[]): Promise<Row[]>;
}

export class Transaction implements Queryable {
  private open = true;
  private useCount = 0;
  private readonly committed: (() => unknown)[] = [];

  constructor(
    private readonly connection: pg.ClientBase,
    private readonly entityManager: EntityManager,
    private readonly log: Log,
  ) {}

  /** TypeORM, inside this transaction. */
  get manager(): EntityManager {
    this.useCount += 1;
    return this.entityManager;
  }

  /** Rises with each statement and each access to `manager`. A change shows that some code has used the database. */
  get uses(): number {
    return this.useCount;
  }

  async query<Row extends object = Record<string, unknown>>(text: string, values?: readonly unknown[]): Promise<Row[]> {
    return (await this.client.query<Row>(text, values as unknown[])).rows;
  }

  /** Rows in the form in which `Readers` gives them. */
  read(statement: Statement): Promise<TextRow[]> {
    return textRows(this.client, statement);
  }

  /** If `work` throws, what it did is undone and the transaction can go on. */
  async savepoint<T>(work: () => Promise<T>): Promise<T> {
    const earlier = this.committed.length;
    await this.client.query('savepoint keelson');
    try {
      const result = await work();
      await this.client.query('release savepoint keelson');
      return result;
    } catch (error) {
      this.committed.length = earlier;
      await this.client.query('rollback to savepoint keelson; release savepoint keelson');
      throw error;
    }
  }

  /** Nothing waits for `action`. If it throws or rejects, that is logged, and the commit and other actions stand. */
  afterCommit(action: () => unknown): void {
    this.committed.push(action);
  }

  /** Called by `Database.transaction` alone. */
  async end(how: 'commit' | 'rollback'): Promise<void> {
    this.open = false;
    const { command } = await this.connection.query(how);
    if (how === 'rollback') return;
    // PostgreSQL answers the COMMIT of a failed transaction with a silent rollback.
    if (command !== 'COMMIT') throw new Error('A statement failed and its error was swallowed, so nothing was saved.');
    for (const action of this.committed) void this.runLogged(action);
  }

  private async runLogged(action: () => unknown): Promise<void> {
    try {
      await action();
    } catch (err) {
      this.log.error({ err }, 'an afterCommit callback failed');
    }
  }

  private get client(): pg.ClientBase {
    // By now the connection may be serving someone else.
    if (!this.open) throw new Error('This transaction has ended. Is an await missing?');
    this.useCount += 1;
    return this.connection;
  }
}
