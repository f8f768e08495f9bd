import { DAY_MS, FIRST_TRUE_SERIAL, SERIAL_EPOCH_MS } from '../spreadsheet-ml.js';
import type { Cell } from './table.js';

/** What a cell's number format says about the meaning of its value. */
export type CellFormat =
  { readonly shows: 'number'; readonly width?: number } | { readonly shows: 'text' | 'date' | 'utc' | 'time' };

const TEXT_FORMAT = 49;
const MAX_FORMAT_LENGTH = 255;
const DAYS_1900_TO_1904 = 1462;
const LAST_SERIAL = 2_958_466;

/** Takes a format code, or the number of a built-in format (those from 27 on are East Asian dates). */
export function cellFormat(format: string | number): CellFormat {
  if (typeof format === 'number') {
    const within = (low: number, high: number): boolean => format >= low && format <= high;
    if (within(18, 21) || within(45, 47)) return { shows: 'time' };
    if (within(14, 22) || within(27, 36) || within(50, 58)) return { shows: 'date' };
    return { shows: format === TEXT_FORMAT ? 'text' : 'number' };
  }
  if (format === '@') return { shows: 'text' };
  if (/^0{2,30}$/.test(format)) return { shows: 'number', width: format.length };
  const symbols = format.slice(0, MAX_FORMAT_LENGTH).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General/gi, '');
  if (/[dy]|mmm/i.test(symbols)) return { shows: format.includes('UTC') ? 'utc' : 'date' };
  return { shows: /[hs]/i.test(symbols) ? 'time' : 'number' };
}

/** A workbook stores dates and times as counts of days; only the format tells them from numbers. */
export function numberCell(value: number, format: CellFormat | undefined, from1904: boolean): Cell {
  if (!format || format.shows === 'text') return { kind: 'number', value };
  if (format.shows === 'number') return { kind: 'number', value, width: format.width };
  if (format.shows === 'time' && value >= 0 && value < 1) return { kind: 'date', text: isoText(value).slice(11) };

  const serial = from1904 ? value + DAYS_1900_TO_1904 : value;
  // Excel and other programs disagree by a day about what comes before March 1900.
  if (serial < FIRST_TRUE_SERIAL || serial >= LAST_SERIAL) return { kind: 'number', value };
  const text = isoText(serial);
  return { kind: 'date', text: format.shows === 'utc' ? `${text}Z` : text.replace('T00:00:00', '') };
}

function isoText(serial: number): string {
  return new Date(SERIAL_EPOCH_MS + Math.round(serial * DAY_MS)).toISOString().replace(/(\.000)?Z/, '');
}
