import fc from 'fast-check';
import { xlsxChunks } from '../../src/tables/export/xlsx.js';
import { bytesOf, loadWorkbook, readTable, refusalOf, workbookOf, zipOf } from './support.js';

function written(types: Record<string, string>, rows: (string | null)[][], sheetRows?: number) {
  const columns = Object.entries(types).map(([path, type]) => ({ path, type: { type } as never, many: false }));
  const batches = (async function* () {
    yield rows;
  })();
  return bytesOf(xlsxChunks({ entity: 'Bank', columns, batches }, sheetRows));
}

/** A workbook around this sheet, with namespace prefixes and absolute paths, as the Open XML SDK writes them. */
function workbookAround(sheetData: string, strings = '') {
  const relation = (id: string, type: string, path: string) =>
    `<Relationship Id="${id}" Type="x/${type}" Target="${path}"/>`;
  return zipOf({
    '_rels/.rels': `<Relationships>${relation('a', 'officeDocument', '/xl/book.xml')}</Relationships>`,
    'xl/_rels/book.xml.rels': `<Relationships>${relation('s', 'worksheet', '/xl/s.xml')}${relation('t', 'sharedStrings', 't.xml')}</Relationships>`,
    'xl/book.xml': '<x:workbook><x:sheets><x:sheet name="S" r:id="s"/></x:sheets></x:workbook>',
    'xl/t.xml': `<x:sst><x:si><x:t>name</x:t></x:si>${strings}</x:sst>`,
    'xl/s.xml': `<x:worksheet><x:sheetData><x:row><x:c t="s"><x:v>0</x:v></x:c></x:row>${sheetData}</x:sheetData></x:worksheet>`,
  });
}

describe('writing', () => {
  test.each([
    ['integer', '-5', -5],
    ['numeric', '1234567890123.45', 1234567890123.45],
    ['numeric', '12345678901234567.89', '12345678901234567.89'],
    ['numeric', 'NaN', 'NaN'],
    ['bigint', '9007199254740993', '9007199254740993'],
    ['float', '1e-7', 1e-7],
    ['boolean', 'false', false],
    ['date', '2020-02-29', new Date('2020-02-29')],
    ['date', '1899-12-31', '1899-12-31'],
    ['timestamptz', '2020-02-29T13:14:15.000Z', new Date('2020-02-29T13:14:15Z')],
    ['text', '0171', '0171'],
    ['text', '=1+1', '=1+1'],
    ['text', ' <a> & "b"\n', ' <a> & "b"\n'],
  ])('%s %j is read by another program as %j', async (type, text, expected) => {
    const book = await loadWorkbook(await written({ name: type }, [[text]]));
    expect(book.worksheets[0].getCell('A2').value).toEqual(expected);
  });

  test('rows that do not fit go on a further sheet, each with a frozen header', async () => {
    const book = await loadWorkbook(await written({ name: 'integer' }, [['1'], ['2'], ['3'], ['4']], 3));
    expect(book.worksheets.map((sheet) => [sheet.name, sheet.getColumn(1).values.slice(1)])).toEqual([
      ['Bank', ['name', 1, 2]],
      ['Bank 2', ['name', 3, 4]],
    ]);
    for (const sheet of book.worksheets) expect(sheet.views).toMatchObject([{ state: 'frozen', ySplit: 1 }]);
  });

  test('text that no cell can hold is refused, not cut', async () => {
    expect(await refusalOf(written({ name: 'text' }, [['a'.repeat(32_768)]]))).toEqual({ code: 'query.limit' });
  });

  test('any text comes back', async () => {
    const unit = fc.constantFrom(...'=\'"<&\t\r\n \x01\x0B\uFFFFя🐞', '_x000D_', '_x0041', '_');
    const rows = fc.array(fc.tuple(fc.string({ unit, minLength: 1 })), { minLength: 1 });
    const property = fc.asyncProperty(rows, async (data) => {
      expect((await readTable(await written({ name: 'text' }, data))).cells.slice(1)).toEqual(data);
    });
    await fc.assert(property, { seed: 9, numRuns: 40 });
  });
});

describe('reading', () => {
  test.each([false, true])('typed cells, with date1904 %s', async (date1904) => {
    const values = [
      1.5,
      true,
      new Date('2020-02-29'),
      new Date('2020-02-29T13:14:15Z'),
      171,
      0.5,
      { formula: '1+1', result: 2 },
      { formula: '1+1' },
      { error: '#N/A' },
      { richText: [{ text: 'a' }, { text: 'b', font: { bold: true } }] },
    ];
    const file = await workbookOf([['name'], values], (sheet, book) => {
      book.properties.date1904 = date1904;
      sheet.getCell('A2').numFmt = '[Red]0.00 "days"';
      sheet.getCell('E2').numFmt = '0000';
      sheet.getCell('F2').numFmt = 'hh:mm';
    });
    expect((await readTable(file)).cells[1]).toEqual([
      { kind: 'number', value: 1.5 },
      true,
      { kind: 'date', text: '2020-02-29' },
      { kind: 'date', text: '2020-02-29T13:14:15' },
      { kind: 'number', value: 171, width: 4 },
      { kind: 'date', text: '12:00:00' },
      { kind: 'number', value: 2 },
      { kind: 'error', text: '=…' },
      { kind: 'error', text: '#N/A' },
      'ab',
    ]);
  });

  test('rows keep the numbers of the sheet, under a merged title', async () => {
    const file = await workbookOf([['Report'], [], [null, 'name', 'note'], [], [null, ' a ', 'b']], (sheet) =>
      sheet.mergeCells('A1:C2'),
    );
    expect(await readTable(file)).toEqual({
      cells: [
        ['', 'name', 'note'],
        ['', 'a', 'b'],
      ],
      numbers: [3, 5],
    });
  });

  test('cells merged across rows of data are refused', async () => {
    const file = await workbookOf([['name', 'bank'], ['a', 'x'], ['b']], (sheet) => sheet.mergeCells('B2:B3'));
    expect(await refusalOf(readTable(file))).toEqual({ code: 'mergedCells', row: 2 });
  });

  test('the sheet with the table is found, and two such sheets need the option', async () => {
    const table = [
      ['name', 'note'],
      ['a', 'b'],
    ];
    const withNotes = await workbookOf([['Note'], ['Read me']], (_, book) =>
      book.addWorksheet('Second').addRows(table),
    );
    expect((await readTable(withNotes)).cells).toEqual(table);
    const twice = await workbookOf([['name', 'note']], (_, book) => book.addWorksheet('Second').addRows(table));
    expect(await refusalOf(readTable(twice))).toEqual({
      code: 'ambiguousSheet',
      option: 'sheet',
      choices: 'Data/Second',
    });
    expect((await readTable(twice, { sheet: 'second' })).cells).toEqual(table);
    expect(await refusalOf(readTable(twice, { sheet: 'third' }))).toMatchObject({ code: 'unknownSheet' });
  });

  test('prefixes, cells with no reference and reading aids', async () => {
    const file = await workbookAround(
      '<x:row><x:c t="s"><x:v>1</x:v></x:c></x:row>',
      '<x:si><x:t>東京</x:t><x:rPh><x:t>トウキョウ</x:t></x:rPh></x:si>',
    );
    expect(await readTable(file)).toEqual({ cells: [['name'], ['東京']], numbers: [1, 2] });
  });

  test('non-ASCII text is whole across the pieces in which a sheet is unpacked', async () => {
    const rows = Array.from({ length: 5000 }, (_, at) => [`Жук 🐞 ${at}`]);
    expect((await readTable(await workbookOf([['name'], ...rows]))).cells.slice(1)).toEqual(rows);
  });

  test.each([
    ['unclosed XML', '<x:row>'],
    ['a missing string', '<x:row><x:c t="s"><x:v>7</x:v></x:c></x:row>'],
    ['a column past the last', '<x:row><x:c r="ZZZZZZ2"><x:v>7</x:v></x:c></x:row>'],
    ['an entity of its own', '<x:row><x:c t="str"><x:v>&own;</x:v></x:c></x:row>'],
    ['endless nesting', '<a>'.repeat(100) + '</a>'.repeat(100)],
    ['endless text', `<x:row><x:c t="str"><x:v>${'a'.repeat(2 ** 21)}</x:v></x:c></x:row>`],
  ])('a workbook with %s is refused', async (_, sheetData) => {
    expect(await refusalOf(readTable(await workbookAround(sheetData)))).toEqual({ code: 'damagedWorkbook' });
  });

  test('half a workbook, and an archive of something else, are refused', async () => {
    const whole = await workbookOf([['name'], ['a']]);
    expect(await refusalOf(readTable(whole.subarray(0, whole.length / 2)))).toEqual({ code: 'damagedWorkbook' });
    expect(await refusalOf(readTable(await zipOf({ 'content.xml': '<a/>' })))).toEqual({ code: 'unknownFormat' });
  });

  test('a workbook is not unpacked past the limit, even when it lies about its size', async () => {
    const file = await workbookAround('<x:row/>'.repeat(200_000));
    const limit = { maxUnpackedBytes: 2 ** 20 };
    expect(await refusalOf(readTable(file, limit))).toEqual({ code: 'tooLarge' });
    const sizeInDirectory = file.lastIndexOf('PK\x01\x02') + 24;
    file.writeUInt32LE(1000, sizeInDirectory);
    expect(await refusalOf(readTable(file, limit))).toEqual({ code: 'damagedWorkbook' });
  });
});
