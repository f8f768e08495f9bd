import type { Field } from '../../catalog/model.js';
import { parseExact } from '../../platform/exact-json.js';
import { excerpt, fault } from '../faults.js';
import { cellText } from '../read/table.js';
import { EXCEL_DIGITS } from '../spreadsheet-ml.js';
import { parseTime } from './calendar.js';
import { type ColumnReader, unreadable, Unreadable, type Value, type ValueOptions } from './column-reader.js';
import { DateReader } from './dates.js';
import { NumberReader } from './numbers.js';

export type FieldType = Pick<Field, 'type' | 'array' | 'values' | 'scale'>;

const words = (list: string, value: boolean): [string, boolean][] => list.split(' ').map((word) => [word, value]);
const booleans = new Map([
  ...words('true t yes y on 1 1.0 x ✓ wahr ja j истина да д', true),
  ...words('false f no n off 0 0.0 falsch nein ложь нет н', false),
]);

export function readerFor(field: FieldType, options: ValueOptions, delimiter: string | undefined): ColumnReader {
  if (field.array) return { read: readJson };
  switch (field.type) {
    case 'integer':
    case 'bigint':
    case 'numeric':
    case 'float':
      return new NumberReader(field, options, delimiter === ',');
    case 'date':
      return new DateReader(false, options);
    case 'timestamp':
    case 'timestamptz':
      return new DateReader(true, options);
    case 'time':
      return fromText((text) => (text === '24:00:00' ? text : parseTime(text)) ?? unreadable('notATime', text));
    case 'boolean':
      return fromText((text) => booleans.get(text.toLowerCase()) ?? unreadable('notABoolean', text));
    case 'enum':
      return { read: (cell) => readMember(cellText(cell), field.values ?? []) };
    case 'uuid':
      return fromText((text) => text.toLowerCase());
    case 'binary':
      return fromText((text) => text);
    case 'json':
      return { read: readJson };
    case 'text':
      return { read: readText };
  }
}

function fromText(read: (text: string) => unknown): ColumnReader {
  return { read: (cell) => read(cellText(cell).trim()) };
}

function readText(cell: Value): string | Unreadable {
  const text = cellText(cell);
  const isRounded = typeof cell === 'object' && cell.kind === 'number' && Math.abs(cell.value) >= 10 ** EXCEL_DIGITS;
  return isRounded ? unreadable('roundedNumber', text) : text;
}

function readMember(text: string, members: readonly string[]): string | Unreadable {
  if (members.includes(text)) return text;
  const [match, rival] = members.filter((member) => member.toLowerCase() === text.trim().toLowerCase());
  if (match !== undefined && rival === undefined) return match;
  return new Unreadable(fault('notAMember', { value: excerpt(text), members: members.join(', ') }));
}

function readJson(cell: Value): unknown {
  const text = cellText(cell);
  try {
    return parseExact(text);
  } catch {
    return unreadable('notJson', text);
  }
}
