import type { ConnectionPool } from '../connection-pool.js';
import type { Queryable } from '../transaction.js';

/** A place in the primary's write-ahead log, in bytes. */
export type Position = bigint;

type Marks = ReadonlyMap<string, Position>;

/** Where in the log each caller last wrote. It is kept on the primary, so that every instance knows it. */
export class WriteMarks {
  private running: Promise<unknown> = Promise.resolve();
  private next: { callers: Set<string>; marks: Promise<Marks> } | undefined;

  constructor(
    private readonly writer: Queryable,
    private readonly reader: ConnectionPool,
  ) {}

  /** Call it after the commit and before the answer. The position is read under the row's lock, so it only grows. */
  async record(caller: string): Promise<void> {
    await this.writer.query(
      `insert into keelson_write_marks (caller, position) values ($1, pg_current_wal_insert_lsn())
       on conflict (caller) do update set position = pg_current_wal_insert_lsn()`,
      [caller],
    );
  }

  /** Those who ask during a look-up share the next one, since the running one may predate their write. */
  async of(caller: string): Promise<Position> {
    if (!this.next) {
      const callers = new Set<string>();
      const marks = this.running.then(() => {
        this.next = undefined;
        return this.lookUp([...callers]);
      });
      this.running = marks.catch(() => undefined);
      this.next = { callers, marks };
    }
    this.next.callers.add(caller);
    return (await this.next.marks).get(caller) ?? 0n;
  }

  /** How far the primary has got. */
  async latest(): Promise<Position> {
    const { rows } = await this.reader.query<{ position: string }>(`select pg_current_wal_lsn() - '0/0' as position`);
    return BigInt(rows[0]?.position ?? 0);
  }

  private async lookUp(callers: string[]): Promise<Marks> {
    // A mark ahead of the log comes from a dump of another server, and no replica would reach it.
    const { rows } = await this.reader.query<{ caller: string; position: string }>(
      `select caller, position - '0/0' as position from keelson_write_marks
       where caller = any ($1) and position <= pg_current_wal_insert_lsn()`,
      [callers],
    );
    return new Map(rows.map(({ caller, position }) => [caller, BigInt(position)]));
  }
}
