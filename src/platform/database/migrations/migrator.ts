import pg from 'pg';
import type { Logger } from 'pino';
import type { Umzug } from 'umzug';
import { StartupError } from '../../errors/startup-error.js';
import { withConnection } from '../connect.js';
import { type MigrationFolders, readHistories } from './histories.js';
import { Ledger, type LedgerEntry } from './ledger.js';
import type { MigrationFile } from './migration-files.js';
import { refuseTableClashes } from './table-clashes.js';

export interface MigratorOptions extends MigrationFolders {
  readonly url: string;
  readonly profile: string;
  readonly log: Pick<Logger, 'info'>;
}

export interface MigrationStatus {
  readonly name: string;
  /** `skipped`: for other profiles. `edited` and `missing`: applied, and its file has since changed or gone. */
  readonly state: 'applied' | 'pending' | 'skipped' | 'edited' | 'missing';
  readonly appliedAt?: Date;
  readonly ofDependency: boolean;
}

type Direction = 'up' | 'down';

export class Migrator {
  constructor(private readonly options: MigratorOptions) {}

  /** Applies what is pending, and returns the names of those that this call applied. */
  async up(): Promise<string[]> {
    const files = readHistories(this.options);
    return this.connected(async (client, ledger) => {
      const applied = await ledger.locked(async () => {
        const entries = await ledger.entries();
        const edited = files.find((file) => this.stateOf(file, entries) === 'edited');
        if (edited) {
          throw new StartupError(
            `The migration ${edited.path} was edited after it was applied: restore it, and put the change in a new migration.`,
          );
        }
        await refuseTableClashes(client, this.pending(files, entries));
        return entries;
      });
      const pending = this.pending(files, applied);
      return pending.length === 0 ? [] : this.run('up', client, pending, applied);
    });
  }

  /**
   * Reverts the migration applied last, of those whose file is still there, and returns its name in a list.
   * Where Keelson is a dependency, its migrations are reverted only when asked for with `keelson`.
   */
  async down({ keelson = false }: { readonly keelson?: boolean } = {}): Promise<string[]> {
    const files = readHistories(this.options).filter((file) =>
      keelson ? file.history === 'keelson' : !file.ofDependency,
    );
    return this.connected(async (client, ledger) => {
      const applied = await ledger.entries();
      const inOrderApplied = applied.flatMap(({ name }) => files.filter((file) => file.name === name));
      return this.run('down', client, inOrderApplied, applied);
    });
  }

  /** Those whose file is gone, and then the others in the order in which a new database gets them. */
  async status(): Promise<MigrationStatus[]> {
    const files = readHistories(this.options);
    const entries = await this.connected((_client, ledger) => ledger.entries());
    const missing = entries.filter((entry) => !files.some(({ name }) => name === entry.name));
    return [...missing, ...files].map(({ name }) => {
      const file = files.find((candidate) => candidate.name === name);
      const appliedAt = entries.find((entry) => entry.name === name)?.appliedAt;
      return {
        name,
        state: file ? this.stateOf(file, entries) : 'missing',
        appliedAt,
        ofDependency: file?.ofDependency ?? false,
      };
    });
  }

  /** Leaves the database as a new one is. The caller must have made sure that it is a test database. */
  async dropEverything(): Promise<void> {
    await this.connected((client, ledger) =>
      ledger.locked(async () => {
        const { rows } = await client.query<{ name: string; needed: boolean }>(
          `select quote_ident(nspname) as name, nspname = any (current_schemas(false) || 'public'::name) as needed
           from pg_namespace where nspname !~ '^pg_' and nspname <> 'information_schema'`,
        );
        for (const { name, needed } of rows) {
          await client.query(`drop schema if exists ${name} cascade`);
          if (needed) await client.query(`create schema ${name}`);
        }
      }),
    );
  }

  private connected<Result>(work: (client: pg.Client, ledger: Ledger) => Promise<Result>): Promise<Result> {
    return withConnection(this.options.url, (client) => work(client, new Ledger(client))).catch((cause: unknown) => {
      if (!(cause instanceof pg.DatabaseError)) throw cause;
      throw new StartupError(`The database refused to be migrated: ${cause.message}.`, { cause });
    });
  }

  private pending(files: readonly MigrationFile[], entries: readonly LedgerEntry[]): MigrationFile[] {
    // `npm run dev` restarts as soon as a file is created, and would record it before anything is written in it.
    return files.filter((file) => this.stateOf(file, entries) === 'pending' && file.up.trim() !== '');
  }

  private stateOf(file: MigrationFile, entries: readonly LedgerEntry[]): MigrationStatus['state'] {
    const entry = entries.find(({ name }) => name === file.name);
    if (entry) return entry.checksum === file.checksum ? 'applied' : 'edited';
    return (file.profiles?.includes(this.options.profile) ?? true) ? 'pending' : 'skipped';
  }

  private async run(
    direction: Direction,
    client: pg.Client,
    files: readonly MigrationFile[],
    applied: readonly LedgerEntry[],
  ): Promise<string[]> {
    const done: string[] = [];
    const step = (file: MigrationFile) => async (): Promise<void> => {
      if (!(await runStep(direction, client, file))) return;
      done.push(file.name);
      this.options.log.info({ migration: file.name }, direction === 'up' ? 'migration applied' : 'migration reverted');
    };
    // Loaded here, since most starts have nothing to apply.
    const { Umzug } = await import('umzug');
    const umzug: Umzug = new Umzug({
      migrations: files.map((file) => ({ name: file.name, path: file.path, up: step(file), down: step(file) })),
      // umzug would write the ledger after the step. The step does it, in the migration's own transaction.
      storage: {
        executed: () => Promise.resolve(applied.map(({ name }) => name)),
        logMigration: () => Promise.resolve(),
        unlogMigration: () => Promise.resolve(),
      },
      logger: undefined,
    });
    await umzug[direction]().catch((error: Error) => {
      throw error.cause instanceof StartupError ? error.cause : error;
    });
    return done;
  }
}

/** False if another instance did the step while this one waited for the lock. */
async function runStep(direction: Direction, client: pg.Client, file: MigrationFile): Promise<boolean> {
  const sql = file[direction];
  if (sql === undefined) throw new StartupError(`The migration ${file.path} has no "-- down" part to revert it with.`);
  const ledger = new Ledger(client);
  try {
    return await ledger.locked(async () => {
      const isApplied = (await ledger.entries()).some(({ name }) => name === file.name);
      if (isApplied === (direction === 'up')) return false;
      await (direction === 'up' ? ledger.add(file) : ledger.remove(file));
      await client.query(sql);
      // A script from pg_dump empties search_path for the whole session.
      await client.query('reset search_path');
      return true;
    });
  } catch (cause) {
    if (!(cause instanceof pg.DatabaseError)) throw cause;
    const before = (direction === 'down' ? file.up : '') + [...sql].slice(0, Number(cause.position)).join('');
    const place = cause.position ? `${file.path}:${before.split('\n').length}` : file.path;
    const reason = [cause.message, cause.detail].filter(Boolean).join('; ');
    throw new StartupError(`The migration ${place} failed and was rolled back: ${reason}`, { cause });
  }
}
