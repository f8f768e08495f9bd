import { input } from '../plan/inputs.js';
import type { Output, Value } from '../plan/plan.js';
import { isOneOf, textType } from '../plan/types.js';
import { FinishedRows } from './finished-rows.js';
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

/** Text to be joined: SQL that is never null, or JSON that is known already. */
type Part = string | { readonly json: string };

const maxConcatOperands = 100;
/** Up to so many, `||` is faster than concat. */
const fewOperands = 32;
/** A row with no more texts than this is not measured before it is built. */
const fewTexts = 24;

/**
 * The SQL of one row's JSON. Joining text is as fast as row_to_json, and has neither its limit on the length of a key
 * nor json_build_object's on their number.
 */
export function rowJson(rows: FinishedRows, outputs: readonly Output[], options: AnswerOptions): string {
  const json = objectJson(rows, outputs, options);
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

function objectJson(rows: Row, outputs: readonly Output[], options: AnswerOptions): string {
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
  return rows.builder.bounded(concat([{ json: '{' }, ...parts, { json: '}' }]));
}

function toOneJson(parent: Row, toOne: Extract<Output, { kind: 'object' }>, options: AnswerOptions): string {
  // A list counts toward the limit as it is built, so it must be built for each row that shows it.
  const shared = holdsList(toOne) ? undefined : parent.sharedFrame?.(toOne.table);
  const row = shared ?? parent;
  const json = `case when ${row.sql(toOne.present)} then ${objectJson(row, toOne.outputs, options)} else 'null' end`;
  return shared ? `(select ${json} ${shared.clauses()})` : json;
}

function holdsList(output: Output): boolean {
  return output.kind === 'list' || (output.kind === 'object' && output.outputs.some(holdsList));
}

/** A key may be the caller's own, so it is bound unless it is a plain word. */
function keyOf(rows: Row, key: string): Part {
  const json = `${JSON.stringify(key)}:`;
  return /^\w+$/.test(key) ? { json } : rows.sql(input(`key ${json}`, textType, () => json));
}

function concat(parts: readonly Part[]): string {
  const operands: string[] = [];
  let known = '';
  for (const part of [...parts, '']) {
    if (typeof part !== 'string') {
      known += part.json;
      continue;
    }
    operands.push(...[known && `'${known}'`, part].filter(Boolean));
    known = '';
  }
  if (operands.length <= fewOperands) return inHalves(operands);
  const calls: string[] = [];
  while (operands.length > 0) calls.push(`concat(${operands.splice(0, maxConcatOperands).join(', ')})`);
  return calls.join(' || ');
}

/** Each `||` copies both its sides, so in a chain an early operand would be copied once for each that follows. */
function inHalves(operands: readonly string[]): string {
  if (operands.length === 1) return `${operands.join()}::text`;
  const half = Math.ceil(operands.length / 2);
  return `(${inHalves(operands.slice(0, half))} || ${inHalves(operands.slice(half))})`;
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
