import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { csvChunks } from '../../src/tables/export/csv.js';
import { bytesOf, readTable, refusalOf } from './support.js';

const western = 'name,note\nMüller & Söhne,Größe 5 €\nCafé „Été“,à côté\n';
const cyrillic = 'name,note\nООО «Ромашка»,Счёт № 5\nСбер и ВТБ,Её банк\n';
const cellsOf = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.split(','));

describe('encodings', () => {
  test.each([
    ['utf-8', false, western + 'Жук 🐞,b'],
    ['utf-8', true, western],
    ['utf-16le', true, cyrillic],
    ['utf-16be', true, cyrillic],
    ['utf-16le', false, western],
    ['utf-16be', false, cyrillic],
    ['windows-1252', false, western],
    ['windows-1252', false, 'name,note\nJosé,São João'],
    ['windows-1252', false, 'name,note\nO’Brien,5 €'],
    ['windows-1251', false, cyrillic],
    ['windows-1251', false, 'name,note\nбанк,IT-отдел'],
  ])('%s, mark %s, is found', async (encoding, addBOM, text) => {
    expect((await readTable(iconv.encode(text, encoding, { addBOM }))).cells).toEqual(cellsOf(text));
  });

  test('a pair of surrogates survives the border between two pieces of a long file', async () => {
    const text = `name,note\n${'🐞'.repeat(40_000)},a${'🐞'.repeat(40_000)}`;
    expect((await readTable(iconv.encode(text, 'utf-16le', { addBOM: true }))).cells).toEqual(cellsOf(text));
  });

  test.each([
    ['a letter alone', 'name,note\nà,b', 'windows-1252'],
    ['Chinese', 'name,note\n中国工商银行,北京分行', 'gbk'],
    ['Japanese', 'name,note\nみずほ銀行,東京', 'shift_jis'],
    ['Polish', 'name,note\nBiałystok,Dąbrowa', 'windows-1250'],
    ['DOS Cyrillic', 'name,note\nРомашка,Сбербанк', 'cp866'],
  ])('%s needs the option', async (_, text, encoding) => {
    const file = iconv.encode(text, encoding);
    expect(await refusalOf(readTable(file))).toMatchObject({ code: 'ambiguousEncoding', option: 'encoding' });
    expect((await readTable(file, { encoding })).cells).toEqual(cellsOf(text));
  });

  test('a stray byte in UTF-8 does not turn the rest into another code page', async () => {
    const file = Buffer.concat([Buffer.from(western), iconv.encode('José,b', 'windows-1252')]);
    expect(await refusalOf(readTable(file))).toMatchObject({ code: 'wrongEncoding' });
  });

  test('an unknown encoding is named', async () => {
    expect(await refusalOf(readTable('name', { encoding: 'klingon' }))).toMatchObject({ code: 'unknownEncoding' });
  });
});

describe('layouts', () => {
  test.each([
    ['semicolons', 'name;note\na,b;c\n', [1, 2]],
    ['tabs', 'name\tnote\r\na,b\tc', [1, 2]],
    ['old Mac line ends', 'name,note\r"a,b",c\r', [1, 2]],
    ['a hint for Excel', 'sep=;\r\nname;note\r\na,b;c\r\n', [1, 2]],
    ['spaces around cells', 'name , note\n "a,b" ,\u00A0c \n', [1, 2]],
    ['a title and empty rows', 'Banks, as of today\n\nname;note\n;\n  \na,b;c\n\n', [3, 6]],
    ['a title that is a column name', 'Bank\nname;note\na,b;c', [2, 3]],
    ['a title with a line break', '"Our\nbanks",\nname,note\n"a,b",c', [2, 3]],
  ])('%s', async (_, file, numbers) => {
    expect(await readTable(file)).toEqual({
      cells: [
        ['name', 'note'],
        ['a,b', 'c'],
      ],
      numbers,
    });
  });

  test('a data row that holds column names does not replace a misspelt header', async () => {
    expect((await readTable('nmae,note\nname,bank')).numbers).toEqual([1, 2]);
  });

  test('data above the header is not dropped', async () => {
    expect((await readTable('a,b,c\nd,e,f\nname,note,bank\ng,h,i')).numbers).toEqual([1, 2, 3, 4]);
  });

  test('a file of one column is not split', async () => {
    expect((await readTable('name\nAcme, Inc.\n')).cells).toEqual([['name'], ['Acme, Inc.']]);
  });

  test('an empty cell between tabs keeps its place', async () => {
    expect((await readTable('name\tnote\tbank\n\t\tc\n"a"\t\t\n')).cells.slice(1)).toEqual([
      ['', '', 'c'],
      ['a', '', ''],
    ]);
  });

  test('quotes inside a bare cell are text', async () => {
    expect((await readTable('name;note\nООО "Ромашка";5" disk')).cells[1]).toEqual(['ООО "Ромашка"', '5" disk']);
  });

  test.each([
    ['to the end', 'name,note\na,b\n"c,d\ne,f\n'],
    ['up to a later quote', 'name,note\na,b\n"c,d\n"e",f\n'],
  ])('a quote left open %s is refused', async (_, file) => {
    expect(await refusalOf(readTable(file))).toEqual({ code: 'brokenQuote', row: 3 });
  });

  test.each([
    ['', 'empty'],
    ['\uFEFF\r\n,,\r\n', 'empty'],
    ['%PDF-1.7', 'unknownFormat'],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'unknownFormat'],
    ['--abc\r\nContent-Disposition: form-data; name="file"\r\n\r\nname\na', 'formUpload'],
  ])('%j is refused as %s', async (file, code) => {
    expect(await refusalOf(readTable(file))).toEqual({ code });
  });
});

test('any text comes back from our own CSV, and no cell of it starts a formula', async () => {
  const unit = fc.constantFrom(...'=+-@\'",;|\t\r\n \\aя1＝\u00A0\uFEFF🐞');
  const rows = fc.array(fc.tuple(fc.string({ unit, minLength: 1 }), fc.string({ unit })), { minLength: 1 });
  const columns = ['name', 'note'].map((path) => ({ path, type: { type: 'text' as const }, many: false }));
  const property = fc.asyncProperty(rows, async (data) => {
    const batches = (async function* () {
      yield data;
    })();
    const file = await bytesOf(csvChunks({ entity: 'Bank', columns, batches }));
    expect((await readTable(file)).cells.slice(1)).toEqual(data);
    const written = parse(file, { bom: true, record_delimiter: '\r\n' }).flat();
    expect(written.filter((cell) => /^(\s*[=+\-@＝]|[\t\r])/.test(cell))).toEqual([]);
  });
  await fc.assert(property, { seed: 9, numRuns: 300 });
});
