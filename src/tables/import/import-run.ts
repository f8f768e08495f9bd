import type { Message } from '../../platform/errors/problem.js';
import type { OperandError, Operation, OperationFailure } from '../../services/mutate/write.js';
import { fault, Faults, isRefusalOfMutate } from '../faults.js';
import type { Row } from '../read/table.js';
import { isEmpty } from './cell-values.js';
import { Draft } from './draft.js';
import { noteFieldChanges } from './field-changes.js';
import { type Column, type Layout, usedColumns } from './layout.js';
import { RowMatcher } from './match-rows.js';
import type { SurveyedFile } from './read-file.js';
import { noteReferenceChanges } from './references.js';
import { Spool } from './spool.js';
import { keyOf, type RowSource } from './stored-rows.js';

/** How long a chain of new rows may be, in which each refers to the next. */
const MAX_ROUNDS = 100;

export interface Counts {
  added: number;
  updated: number;
  unchanged: number;
}

/** The database as one caller sees it in one transaction. */
export interface Store extends RowSource {
  readonly apply: (operations: readonly Operation[]) => Promise<readonly OperationFailure[]>;
}

/** Writes one file, batch by batch. It throws, so that all is rolled back, when any row has a fault. */
export class ImportRun {
  private readonly counts: Counts = { added: 0, updated: 0, unchanged: 0 };
  private readonly faults = new Faults();
  private readonly layout: Layout;
  private readonly matcher: RowMatcher;
  private waiting = new Spool();

  constructor(
    private readonly file: SurveyedFile,
    private readonly store: Store,
  ) {
    this.layout = file.layout;
    this.matcher = new RowMatcher(file.layout, store, file.keyed);
  }

  async run(): Promise<Counts> {
    // Rows with a key go first, or one of them might match a key that this very import has generated.
    for (const spool of [this.file.keyed, this.file.keyless]) await this.writeAll(spool, true);
    for (let round = 1, mayWait = true; this.waiting.rowCount > 0; round++) {
      const spool = this.waiting;
      this.waiting = new Spool();
      await this.writeAll(spool, mayWait);
      mayWait = this.waiting.rowCount < spool.rowCount;
      if (mayWait && round === MAX_ROUNDS && this.waiting.rowCount > 0) {
        this.faults.add(fault('chainTooLong', { max: MAX_ROUNDS }));
        break;
      }
    }
    this.faults.throwIfAny();
    return this.counts;
  }

  private async writeAll(spool: Spool, mayWait: boolean): Promise<void> {
    for (const rows of spool.batches()) await this.write(await this.changedDrafts(rows, mayWait));
  }

  private async changedDrafts(rows: readonly Row[], mayWait: boolean): Promise<Draft[]> {
    const drafts = rows.map((row) => new Draft(row));
    await this.matcher.match(drafts);
    const matched = drafts.filter(({ faults }) => faults.length === 0);
    for (const draft of matched) noteFieldChanges(this.layout, draft);
    for (const reference of this.layout.references) {
      await noteReferenceChanges(this.layout.entity, reference, matched, this.store);
    }

    const changed: Draft[] = [];
    for (const draft of drafts) {
      if (mayWait && draft.awaited > 0 && draft.awaited === draft.faults.length) this.waiting.add(draft.row);
      else if (draft.faults.length > 0) draft.faults.forEach(([found, place]) => this.faults.add(found, place));
      else if (draft.stored && Object.keys(draft.changes).length === 0) this.counts.unchanged++;
      else changed.push(draft);
    }
    return changed;
  }

  private async write(drafts: readonly Draft[]): Promise<void> {
    // Operations of one kind are batched only where they follow each other.
    const [updates, additions] = [drafts.filter(({ stored }) => stored), drafts.filter(({ stored }) => !stored)];
    for (const batch of [updates, additions]) {
      const failures = batch.length > 0 ? await this.store.apply(batch.map((draft) => this.operationOf(draft))) : [];
      for (const { index, code, errors } of failures) {
        for (const error of errors) {
          const place = { row: batch[index]?.row.number, column: this.columnAt(error.path) };
          const named = place.column || error.path.length === 0 ? error.message : missingColumn(error);
          this.faults.add({ code: isRefusalOfMutate(code) ? code : error.code, message: named }, place);
        }
      }
    }
    this.counts.updated += updates.length;
    this.counts.added += additions.length;
  }

  private operationOf(draft: Draft): Operation {
    const { stored, changes } = draft;
    if (!stored) return { operator: 'ADD', operand: changes };
    const { entity, version } = this.layout;
    // It has been compared already, but another transaction may change the row before this one does.
    const expected = version &&
      !isEmpty(version, draft.cell(version)) && { [version.field.name]: stored[version.field.name] };
    return { operator: 'SET', operand: { ...changes, ...keyOf(entity, stored), ...expected } };
  }

  private columnAt([name]: readonly (string | number)[]): Column | undefined {
    const reference = this.layout.references.find(({ relation }) => relation.name === name);
    return (
      reference?.columns[0] ?? usedColumns({ ...this.layout, references: [] }).find(({ field }) => field.name === name)
    );
  }
}

/** An error about a field that the file has no column for has to name that field itself. */
function missingColumn({ path, message: cause }: OperandError): Message {
  return fault('inField', { name: path.join('.'), cause }).message;
}
