import { existsSync, readFileSync } from 'node:fs';
import pg from 'pg';

export const banks = 200;

export interface Size {
  readonly organizations: number;
  readonly accountsEach: number;
}

/** One database of the throw-away server. */
export class Dataset {
  private constructor(
    readonly url: string,
    private readonly client: pg.Client,
  ) {}

  static async open(url: string): Promise<Dataset> {
    const client = new pg.Client(url);
    await client.connect();
    return new Dataset(url, client);
  }

  async sql<Row extends object>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.client.query<Row>(text, values)).rows;
  }

  /** A bank's organizations lie all over the table, as in real data. `user` owns a quarter of each bank's. */
  async fill({ organizations, accountsEach }: Size): Promise<void> {
    await this.sql(`
      set session_replication_role = replica;
      insert into banks (name, note)
        select 'Bank ' || n, case when n % 10 > 0 then 'The "note" of bank ' || n end from generate_series(1, ${banks}) n;
      insert into organizations (name, tax_id, founded_on, employees, created_at, bank_id, owner_id)
        select 'Organization ' || n, lpad(n::text, 10, '0'), date '1950-01-01' + n % 25000, n % 5000,
          timestamptz '2020-01-01Z' + n * interval '61.007 s', 1 + n % ${banks},
          case when n / ${banks} % 4 = 0 then (select user_id from users where username = 'user') end
        from generate_series(1, ${organizations}) n;
      insert into accounts (number, currency, balance, organization_id)
        select 'DE' || lpad(n::text, 12, '0'), (enum_range(null::currency))[1 + n % 3], n % 99991 * 1.37,
          1 + (n - 1) / ${Math.max(accountsEach, 1)}
        from generate_series(1, ${organizations * accountsEach}) n;
      reset session_replication_role`);
    await this.sql('vacuum (freeze, analyze)');
    await this.sql('checkpoint');
  }

  /** The CPU time of each process that serves this database. Only Linux tells it. */
  async cpuMicroseconds(): Promise<Map<number, number>> {
    const rows = await this.sql<{ pid: number }>('select pid from pg_stat_activity where datname = current_database()');
    const nanoseconds = (file: string): number => (existsSync(file) ? parseInt(readFileSync(file, 'utf8')) : NaN);
    return new Map(rows.map(({ pid }) => [pid, nanoseconds(`/proc/${pid}/schedstat`) / 1000]));
  }

  close(): Promise<void> {
    return this.client.end();
  }
}
