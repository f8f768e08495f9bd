import { isWriteOnly } from '../../catalog/permissions.js';
import { excerpt, fault } from '../faults.js';
import { cellText } from '../read/table.js';
import { Unreadable } from '../values/column-reader.js';
import { soughtValueOf } from './cell-values.js';
import type { Draft } from './draft.js';
import type { Layout } from './layout.js';
import type { Spool } from './spool.js';
import { findRows, type RowSource } from './stored-rows.js';
import type { Identity } from './value-equality.js';

/** Finds the stored row that each row of the file speaks of. */
export class RowMatcher {
  /** The row number at which each key was first met. */
  private readonly seen = new Map<string, number>();
  private identity: Identity | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly source: RowSource,
    /** All the rows of the file that have a key. */
    private readonly keyed: Spool,
  ) {}

  async match(drafts: readonly Draft[]): Promise<void> {
    const { entity, key } = this.layout;
    if (key.length === 0) return;
    const by = key.map(({ field }) => field);
    const identityOf = (this.identity ??= await this.source.equality.among(entity, by, () => this.keysInFile()));
    const sought = drafts.flatMap((draft) => {
      const values = this.keyOf(draft);
      return values ? [{ draft, values, identity: identityOf(values) }] : [];
    });
    const found = await findRows(
      this.source,
      entity,
      this.compared(),
      by,
      sought.map(({ values }) => values),
    );
    // The server chooses such a key, so a row that it does not find cannot be added under it.
    const generated = key.find((column) => !this.layout.writable.includes(column));

    for (const [at, { draft, identity }] of sought.entries()) {
      const first = this.seen.get(identity) ?? draft.row.number;
      this.seen.set(identity, first);
      draft.stored = found[at]?.[0];
      if (first !== draft.row.number) draft.fail(fault('repeatedKey', { otherRow: first }), key[0]);
      else if (draft.stored) this.checkVersion(draft, draft.stored);
      else if (generated)
        draft.fail(fault('noSuchRow', { value: excerpt(cellText(draft.cell(generated))) }), generated);
    }
  }

  private *keysInFile(): Generator<unknown[]> {
    for (const rows of this.keyed.batches()) {
      for (const { cells } of rows)
        yield this.layout.key.map((column) => soughtValueOf(column, cells[column.index] ?? ''));
    }
  }

  private keyOf(draft: Draft): unknown[] | undefined {
    const values = this.layout.key.map((column) => {
      const value = soughtValueOf(column, draft.cell(column));
      if (value instanceof Unreadable) draft.fail(value.fault, column);
      // Nothing could match such a row, so each import of the file would add it again.
      if (value === null && column.field.nullable) draft.fail(fault('emptyKey'), column);
      return value;
    });
    return draft.faults.length > 0 || values.includes(null) ? undefined : values;
  }

  private checkVersion(draft: Draft, stored: NonNullable<Draft['stored']>): void {
    const { version } = this.layout;
    const given = version && soughtValueOf(version, draft.cell(version));
    if (!version || given === null) return;
    if (given instanceof Unreadable) return draft.fail(given.fault, version);
    const current = stored[version.field.name];
    if (given === current) return;
    const stale = fault('staleVersion', { given: cellText(draft.cell(version)), current: String(current) });
    draft.fail({ ...stale, code: 'conflict.version' }, version);
  }

  /** The paths whose stored values the file's cells are compared with. */
  private compared(): string[] {
    const { writable, version, references } = this.layout;
    const fields = [...writable, ...(version ? [version] : [])].map(({ field }) => field);
    return [
      ...fields.filter((field) => !isWriteOnly(field)).map(({ name }) => name),
      ...references
        .filter(({ relation }) => !isWriteOnly(relation))
        .flatMap(({ relation, columns }) =>
          [...relation.target.key, ...columns.map(({ field }) => field)].map(({ name }) => `${relation.name}.${name}`),
        ),
    ];
  }
}
