import type pg from 'pg';
import type { MigrationFile } from './migration-files.js';

export interface LedgerEntry {
  readonly name: string;
  readonly checksum: string;
  readonly appliedAt: Date;
}

/** Any fixed number would do; every release must use the same one. */
const lockKey = 7_265_736_001;

/** The table of applied migrations, and the lock that guards it. */
export class Ledger {
  constructor(private readonly client: pg.Client) {}

  /** The lock belongs to the transaction, not the session, so it is safe through a pooler in transaction mode. */
  async locked<Result>(work: () => Promise<Result>): Promise<Result> {
    await this.client.query('begin isolation level read committed; set local statement_timeout = 0');
    try {
      await this.client.query('select pg_advisory_xact_lock($1)', [lockKey]);
      const result = await work();
      await this.client.query('commit');
      return result;
    } catch (error) {
      await this.client.query('rollback').catch(() => undefined);
      throw error;
    }
  }

  /** In the order in which they were applied. */
  async entries(): Promise<LedgerEntry[]> {
    if (!(await this.exists())) return [];
    const { rows } = await this.client.query<LedgerEntry>(
      'select name, checksum, applied_at as "appliedAt" from keelson_migrations order by position',
    );
    return rows;
  }

  async add({ name, checksum }: MigrationFile): Promise<void> {
    if (!(await this.exists())) {
      await this.client.query(`create table keelson_migrations (
        name text primary key,
        checksum text not null,
        applied_at timestamptz not null default now(),
        position integer generated always as identity
      )`);
    }
    await this.client.query('insert into keelson_migrations (name, checksum) values ($1, $2)', [name, checksum]);
  }

  async remove({ name }: MigrationFile): Promise<void> {
    await this.client.query('delete from keelson_migrations where name = $1', [name]);
  }

  private async exists(): Promise<boolean> {
    const { rowCount } = await this.client.query(
      `select from pg_tables where tablename = 'keelson_migrations' and schemaname = any (current_schemas(false))`,
    );
    return rowCount !== 0;
  }
}
