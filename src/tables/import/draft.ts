import type { Fault, Place } from '../faults.js';
import type { Cell, Row } from '../read/table.js';
import type { Column } from './layout.js';
import type { StoredRow } from './stored-rows.js';

/** A row of the file on its way to becoming an operation. */
export class Draft {
  /** The row that it updates; absent for one to be added. */
  stored: StoredRow | undefined;
  readonly changes: Record<string, unknown> = {};
  readonly faults: [Fault, Place][] = [];
  /** Faults that may pass: it refers to a row that the same file may be about to add. */
  awaited = 0;

  constructor(readonly row: Row) {}

  cell({ index }: Column): Cell {
    return this.row.cells[index] ?? '';
  }

  fail(fault: Fault, column: Column | undefined): void {
    this.faults.push([fault, { row: this.row.number, column }]);
  }
}
