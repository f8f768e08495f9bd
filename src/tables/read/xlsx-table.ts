import { excerpt, fault, refusal } from '../faults.js';
import { findHeader, HEAD_ROWS, type HeaderGuess } from './find-header.js';
import { sheetRows } from './sheet-rows.js';
import type { IsColumnName, Row, Table } from './table.js';
import { readWorkbook, type Sheet, type Workbook } from './workbook.js';
import { XmlParts } from './xml-parts.js';

interface Candidate {
  readonly sheet: Sheet;
  readonly header: HeaderGuess;
}

/** The table on the named sheet, or else on the visible sheet whose header names the most columns. */
export async function xlsxTable(
  file: Buffer,
  isColumnName: IsColumnName,
  sheetName: string | undefined,
  maxUnpackedBytes: number,
): Promise<Table> {
  const workbook = await readWorkbook(await XmlParts.open(file, maxUnpackedBytes));
  const sheets = workbook.sheets.filter(({ name, hidden }) =>
    sheetName === undefined ? !hidden : name.toLowerCase() === sheetName.toLowerCase(),
  );
  if (sheetName !== undefined && sheets.length === 0) throw sheetRefusal('unknownSheet', workbook.sheets);

  const candidates: Candidate[] = [];
  for (const sheet of sheets) {
    const header = findHeader(await headOf(workbook, sheet), isColumnName);
    if (header) candidates.push({ sheet, header });
  }
  const [best, ...others] = candidates.sort((a, b) => b.header.known - a.header.known);
  if (!best) throw refusal(fault('empty'));
  const rivals = others.filter(
    ({ header }) => header.known === header.filled && header.known >= Math.min(2, best.header.known),
  );
  if (rivals.length > 0)
    throw sheetRefusal(
      'ambiguousSheet',
      [best, ...rivals].map(({ sheet }) => sheet),
    );
  return { header: best.header.row, rows: sheetRows(workbook, best.sheet, best.header.row.number) };
}

async function headOf(workbook: Workbook, sheet: Sheet): Promise<Row[]> {
  const head: Row[] = [];
  for await (const rows of sheetRows(workbook, sheet, 0)) {
    head.push(...rows.filter((row) => row.cells.length > 0));
    if (head.length >= HEAD_ROWS) break;
  }
  return head;
}

function sheetRefusal(code: 'unknownSheet' | 'ambiguousSheet', sheets: readonly Sheet[]): Error {
  const names = sheets.slice(0, 50).map(({ name }) => excerpt(name));
  // A sheet's name may hold a comma, but never a slash.
  return refusal(fault(code, { sheets: names.join(', ') }, { option: 'sheet', choices: names.join('/') }));
}
