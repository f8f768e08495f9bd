// The small XML files that stand around the sheets of a workbook.
import { escapeMarkup } from './cells.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const MEDIA = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

const FIRST_CUSTOM_FORMAT = 164;
const MAX_SHOWN_DECIMALS = 10;
const customFormats = [
  'yyyy\\-mm\\-dd',
  'yyyy\\-mm\\-dd\\ hh:mm:ss\\ "UTC"',
  ...Array.from({ length: MAX_SHOWN_DECIMALS }, (_, at) => `0.${'0'.repeat(at + 1)}`),
];

/** Positions in the list of cell styles below. */
export const styles = { header: 1, text: 2, integer: 3, date: 4, instant: 5 } as const;

export function decimalStyle(decimals: number): number {
  return decimals === 0 ? styles.integer : decimals > MAX_SHOWN_DECIMALS ? 0 : styles.instant + decimals;
}

function stylesPart(): string {
  const style = (format: number, font = 0): string =>
    `<xf numFmtId="${format}" fontId="${font}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>`;
  const font = (weight: string): string => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;
  const list = (name: string, items: readonly string[]): string =>
    `<${name} count="${items.length}">${items.join('')}</${name}>`;
  return [
    `<styleSheet xmlns="${MAIN}">`,
    list(
      'numFmts',
      customFormats.map(
        (code, at) => `<numFmt numFmtId="${FIRST_CUSTOM_FORMAT + at}" formatCode="${escapeMarkup(code)}"/>`,
      ),
    ),
    list('fonts', [font(''), font('<b/>')]),
    list(
      'fills',
      ['none', 'gray125'].map((pattern) => `<fill><patternFill patternType="${pattern}"/></fill>`),
    ),
    list('borders', ['<border><left/><right/><top/><bottom/><diagonal/></border>']),
    list('cellStyleXfs', ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>']),
    list('cellXfs', [
      style(0),
      style(49, 1),
      style(49),
      style(1),
      ...customFormats.map((_, at) => style(FIRST_CUSTOM_FORMAT + at)),
    ]),
    list('cellStyles', ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
    '</styleSheet>',
  ].join('');
}

function relationsPart(relations: readonly (readonly [type: string, target: string])[]): string {
  const items = relations.map(
    ([type, target], at) => `<Relationship Id="rId${at + 1}" Type="${RELATIONS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${items.join('')}</Relationships>`;
}

export function sheetPath(number: number): string {
  return `worksheets/sheet${number}.xml`;
}

/** A sheet's name has 31 characters at most, and Excel keeps "History" for itself. */
function sheetName(name: string, number: number): string {
  const stem = name.replace(/[^\p{L}\p{N}_]/gu, '_').slice(0, 26);
  return number > 1 || /^history$/i.test(stem) ? `${stem} ${number}` : stem;
}

/** By path in the archive. They are written last, when the number of sheets is known. */
export function surroundingParts(name: string, sheetCount: number): [path: string, xml: string][] {
  const numbers = Array.from({ length: sheetCount }, (_, at) => at + 1);
  const override = (path: string, type: string): string =>
    `<Override PartName="/xl/${path}" ContentType="${MEDIA}.${type}+xml"/>`;
  const types = [
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>',
    '<Default Extension="xml" ContentType="application/xml"/>',
    override('workbook.xml', 'sheet.main'),
    override('styles.xml', 'styles'),
    ...numbers.map((number) => override(sheetPath(number), 'worksheet')),
  ];
  const sheets = numbers.map(
    (number) => `<sheet name="${sheetName(name, number)}" sheetId="${number}" r:id="rId${number}"/>`,
  );
  return Object.entries({
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">${types.join('')}</Types>`,
    '_rels/.rels': relationsPart([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><bookViews><workbookView/></bookViews><sheets>${sheets.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationsPart([
      ...numbers.map((number) => ['worksheet', sheetPath(number)] as const),
      ['styles', 'styles.xml'],
    ]),
    'xl/styles.xml': stylesPart(),
  }).map(([path, xml]) => [path, DECLARATION + xml]);
}

/** A sheet up to its first row, which is frozen. */
export function sheetStart(widths: readonly number[]): string {
  const frozen = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>';
  const columns = widths.map((width, at) => `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`);
  const views = `<sheetViews><sheetView workbookViewId="0">${frozen}</sheetView></sheetViews>`;
  return `${DECLARATION}<worksheet xmlns="${MAIN}">${views}<cols>${columns.join('')}</cols><sheetData>`;
}

export const SHEET_END = '</sheetData></worksheet>';
