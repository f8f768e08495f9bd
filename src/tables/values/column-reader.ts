import { excerpt, type Fault, fault } from '../faults.js';
import type { Cell } from '../read/table.js';

/** A cell that holds something. */
export type Value = Exclude<Cell, { kind: 'error' }>;

/** What a reader gives for a cell that it cannot read. */
export class Unreadable {
  constructor(readonly fault: Fault) {}
}

export function unreadable(code: string, text: string): Unreadable {
  return new Unreadable(fault(code, { value: excerpt(text) }));
}

/** Why a surveyed column cannot be read without an option, and the row that shows it. */
export interface Doubt {
  readonly fault: Fault;
  readonly row: number;
}

/** Turns the cells of one column into values as `mutate` takes them. It sees the whole column before it reads any. */
export interface ColumnReader {
  survey?(text: string, row: number): void;
  doubt?(): Doubt | undefined;
  /** The value, or an `Unreadable`. */
  read(cell: Value): unknown;
}

export interface ValueOptions {
  readonly decimal?: 'point' | 'comma';
  readonly dateOrder?: 'dmy' | 'mdy';
  readonly firstYear?: number;
  readonly timeZone?: string;
}
