import { input } from '../plan/inputs.js';
import type { Output, Value } from '../plan/plan.js';
import { isOneOf, textType } from '../plan/types.js';
import { FinishedRows } from './finished-rows.js';
import { joined, type Enclosing, type Part } from './joined-text.js';
import { jsonTextOf, textOf } from './json.js';
import { counted, unlessTextsAreTooLong } from './size-guard.js';

export interface AnswerOptions {
  readonly maxBytes: number;
  /** How many lists lie around the row. */
  readonly depth?: number;
  /** Every value is a JSON string that holds its text. */
  readonly asText?: boolean;
}

/** Further columns of each row, and further aggregates of them. Both begin with a comma. */
interface Extras {
  readonly carried?: string;
  readonly totals?: string;
}

/** What the values of an object are read from. */
type Row = Pick<FinishedRows, 'builder' | 'sql'> & Partial<Pick<FinishedRows, 'sharedFrame'>>;

/** A row with no more texts than this is not measured before it is built. */
const fewTexts = 24;

/**
 * The SQL of one row's JSON. Joining text is as fast as row_to_json, and has neither its limit on the length of a key
 * nor json_build_object's on their number.
 */
export function rowJson(rows: FinishedRows, outputs: readonly Output[], options: AnswerOptions): string {
  const json = rows.builder.bounded(joined(objectParts(rows, outputs, options)));
  const texts = storedTexts(outputs);
  if (texts.length <= fewTexts) return json;
  return unlessTextsAreTooLong(
    json,
    texts.map((text) => rows.sql(text)),
    options.maxBytes,
  );
}

/** A SELECT of the rows joined by commas, or null for none. The reader adds the brackets, which saves a copy of it all. */
export function elementsSelect(row: string, from: string, options: AnswerOptions, extras: Extras = {}): string {
  const { carried = '', totals = '' } = extras;
  const elements = `string_agg(${counted('json', options.depth ?? 0, options.maxBytes)}, ',')`;
  // Without the offset, PostgreSQL would build a row again at each mention of it.
  return `select ${elements}${totals} from (select ${row} as json${carried} from ${from} offset 0) built`;
}

export function listElements(parent: Row, list: Extract<Output, { kind: 'list' }>, outer: AnswerOptions): string {
  const options = { ...outer, depth: (outer.depth ?? 0) + 1 };
  const anchors = list.anchors.map((anchor) => parent.sql(anchor));
  const rows = new FinishedRows(parent.builder, list.selection, anchors);
  const row = rowJson(rows, list.selection.outputs, options);
  return `(${elementsSelect(row, `${rows.subquery()} ${rows.alias}`, options)})`;
}

function objectParts(rows: Row, outputs: readonly Output[], options: AnswerOptions): Part[] {
  const member = (output: Output): Part | Part[] => {
    if (output.kind === 'list') {
      return [{ json: '[' }, `coalesce(${listElements(rows, output, options)}, '')`, { json: ']' }];
    }
    if (output.kind === 'object') return toOneJson(rows, output, options);
    const [sql, { type }] = [rows.sql(output.value), output.value];
    return options.asText ? jsonTextOf(textOf(sql, type), textType) : jsonTextOf(sql, type);
  };
  const parts = outputs.flatMap((output, index) =>
    [{ json: index > 0 ? ',' : '' }, keyOf(rows, output.key), member(output)].flat(),
  );
  return [{ json: '{' }, ...parts, { json: '}' }];
}

function toOneJson(parent: Row, toOne: Extract<Output, { kind: 'object' }>, options: AnswerOptions): Enclosing {
  // A list counts toward the limit as it is built, so it must be built for each row that shows it.
  const shared = holdsList(toOne) ? undefined : parent.sharedFrame?.(toOne.table);
  const row = shared ?? parent;
  const [present, parts] = [row.sql(toOne.present), objectParts(row, toOne.outputs, options)];
  return (before, after) => {
    const object = row.builder.bounded(joined([{ json: before }, ...parts, { json: after }]));
    const json = `case when ${present} then ${object} else '${before}null${after}' end`;
    // A small table is scanned, and the limit ends that at the row.
    return shared ? `(select ${json} ${shared.clauses()} limit 1)` : json;
  };
}

function holdsList(output: Output): boolean {
  return output.kind === 'list' || (output.kind === 'object' && output.outputs.some(holdsList));
}

/** A key may be the caller's own, so it is bound unless it is a plain word. */
function keyOf(rows: Row, key: string): Part {
  const json = `${JSON.stringify(key)}:`;
  return /^\w+$/.test(key) ? { json } : rows.sql(input(`key ${json}`, textType, () => json));
}

/** The stored texts that flow into the row, once for each time that they do. */
function storedTexts(outputs: readonly Output[]): Value[] {
  const within = (value: Value): Value[] => {
    if (!isOneOf(value.type, 'text', 'binary')) return [];
    if (value.kind === 'operation') return value.operands.flatMap(within);
    return value.kind === 'column' ? [value] : [];
  };
  return outputs.flatMap((output) => {
    if (output.kind === 'object') return storedTexts(output.outputs);
    return output.kind === 'value' ? within(output.value) : [];
  });
}
