import { message, Problem } from '../../platform/errors/problem.js';
import type { ResultColumn } from '../../query/queries.js';
import {
  CELL_CHARACTERS,
  DAY_MS,
  encodeCellText,
  EXCEL_DIGITS,
  FIRST_TRUE_SERIAL,
  SERIAL_EPOCH_MS,
} from '../spreadsheet-ml.js';
import { escapeMarkup } from './cells.js';
import { decimalStyle, styles } from './xlsx-parts.js';

/** Gives what follows `<c r="A1"` in a cell's XML. */
export type CellWriter = (text: string) => string;

/** A value that Excel could not hold exactly is written as text. */
export function cellWriter({ path, type, many }: ResultColumn): CellWriter {
  const typed = many || type.array ? undefined : typedWriters[type.type];
  return (text) => {
    if (text.length > CELL_CHARACTERS) {
      throw new Problem('query.limit', message('export.cellTooLong', { column: path, max: CELL_CHARACTERS }));
    }
    return typed?.(text) ?? textCell(text, styles.text);
  };
}

/** An inline string is never run as a formula, and needs no table of strings in memory. */
export function textCell(text: string, style: number): string {
  const keepSpaces = /^\s|\s$|[\n\t]| {2}/.test(text) ? ' xml:space="preserve"' : '';
  return ` s="${style}" t="inlineStr"><is><t${keepSpaces}>${escapeMarkup(encodeCellText(text))}</t></is></c>`;
}

function valueCell(value: string | number, style: number): string {
  return ` s="${style}"><v>${value}</v></c>`;
}

function exactNumberCell(text: string): string | undefined {
  const [, whole, fraction = ''] = /^-?(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = (whole + fraction.replace(/0+$/, '')).replace(/^0+/, '');
  return digits.length <= EXCEL_DIGITS && fraction.length < 100
    ? valueCell(text, decimalStyle(fraction.length))
    : undefined;
}

function serialCell(text: string, style: number): string | undefined {
  const serial = /^\d{4}-[\d:.TZ-]+$/.test(text) ? (Date.parse(text) - SERIAL_EPOCH_MS) / DAY_MS : NaN;
  return serial >= FIRST_TRUE_SERIAL ? valueCell(serial, style) : undefined;
}

const typedWriters: Partial<Record<ResultColumn['type']['type'], (text: string) => string | undefined>> = {
  integer: exactNumberCell,
  bigint: exactNumberCell,
  numeric: exactNumberCell,
  float: (text) => (Number.isFinite(Number(text)) ? valueCell(text, 0) : undefined),
  boolean: (text) => ` t="b"><v>${text === 'true' ? 1 : 0}</v></c>`,
  date: (text) => serialCell(text, styles.date),
  timestamp: (text) => serialCell(text, styles.instant),
  timestamptz: (text) => serialCell(text, styles.instant),
};
