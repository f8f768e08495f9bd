import ExcelJS from 'exceljs';
import { ZipFile } from 'yazl';
import { Problem } from '../../src/platform/errors/problem.js';
import { openTable } from '../../src/tables/read/open-table.js';

/** A workbook as another program writes it. */
export async function workbookOf(
  rows: unknown[][],
  adjust?: (sheet: ExcelJS.Worksheet, book: ExcelJS.Workbook) => void,
) {
  const book = new ExcelJS.Workbook();
  const sheet = book.addWorksheet('Data');
  sheet.addRows(rows);
  adjust?.(sheet, book);
  return Buffer.from(await book.xlsx.writeBuffer());
}

export function loadWorkbook(bytes: Buffer) {
  return new ExcelJS.Workbook().xlsx.load(bytes as never);
}

export async function zipOf(files: Record<string, string | Buffer>) {
  const zip = new ZipFile();
  for (const [path, content] of Object.entries(files)) zip.addBuffer(Buffer.from(content), path);
  zip.end();
  return bytesOf(zip.outputStream);
}

export async function bytesOf(chunks: AsyncIterable<string | Buffer>) {
  const all = [];
  for await (const chunk of chunks) all.push(Buffer.from(chunk));
  return Buffer.concat(all);
}

/** The header and the filled rows of a file whose columns may be called `name`, `note` and `bank`. */
export async function readTable(file: string | Buffer, options = {}) {
  const isColumnName = (text: string) => /^(name|note|bank)$/i.test(text);
  const table = await openTable(Buffer.from(file), isColumnName, { maxUnpackedBytes: 2 ** 24, ...options });
  const rows = [table.header];
  for await (const batch of table.rows) rows.push(...batch.filter(({ cells }) => cells.some((cell) => cell !== '')));
  return { cells: rows.map((row) => row.cells), numbers: rows.map((row) => row.number) };
}

/** The code, place and remedy of a refusal's first error. */
export async function refusalOf(attempt: Promise<unknown>) {
  const problem = await attempt.catch((error) => error);
  if (!(problem instanceof Problem)) throw new Error(`Not refused: ${problem?.stack ?? JSON.stringify(problem)}`);
  const [first] = problem.details.errors ?? [];
  return { code: first?.code ?? problem.code, ...first?.extensions };
}
