import { fault, refusal } from '../faults.js';
import { csvTable, delimiters } from './csv-table.js';
import { toUtf8 } from './encoding.js';
import type { IsColumnName, Table } from './table.js';
import { xlsxTable } from './xlsx-table.js';

export interface ReadOptions {
  readonly encoding?: string;
  readonly delimiter?: keyof typeof delimiters;
  readonly sheet?: string;
  readonly maxUnpackedBytes: number;
}

const ZIP = 'PK\x03\x04';
/** XLS or an encrypted workbook, PDF, gzip, PNG and JPEG. */
const otherFormats = ['\xD0\xCF\x11\xE0', '%PDF-', '\x1F\x8B', '\x89PNG', '\xFF\xD8\xFF'];

/** Finds the table in a CSV or XLSX file, which is known by its content. */
export async function openTable(file: Buffer, isColumnName: IsColumnName, options: ReadOptions): Promise<Table> {
  const start = file.toString('latin1', 0, 256);
  if (start.startsWith(ZIP)) return xlsxTable(file, isColumnName, options.sheet, options.maxUnpackedBytes);
  if (otherFormats.some((signature) => start.startsWith(signature))) throw refusal(fault('unknownFormat'));
  if (/^--\S+\r\nContent-Disposition: form-data/i.test(start)) throw refusal(fault('formUpload'));
  const text = await toUtf8(file, options.encoding);
  return csvTable(text, isColumnName, options.delimiter && delimiters[options.delimiter]);
}
