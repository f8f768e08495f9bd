import { input } from '../plan/inputs.js';
import type { Output, Value } from '../plan/plan.js';
import { isOneOf, textType } from '../plan/types.js';
import { FinishedRows } from './finished-rows.js';
import { jsonTextOf, textOf } from './json.js';

/** Stands in the error with which a statement stops itself when its answer grows too large. */
export const tooLargeMarker = 'keelson: the answer is too large';

export interface AnswerOptions {
  readonly maxBytes: number;
  /** Every value is a JSON string that holds its text. */
  readonly asText?: boolean;
}

type List = Extract<Output, { kind: 'list' }>;

/** Text to be joined: SQL, or JSON that is known already. */
type Part = string | { readonly json: string };

const maxConcatOperands = 100;
/** Up to so many lists and texts in a row, their own limits bound the row well enough. */
const fewLists = 2;
const fewTexts = 24;

/**
 * The SQL of one row's JSON. Joining text is as fast as row_to_json, and has neither its limit on the length of a key
 * nor json_build_object's on their number.
 */
export function rowJson(rows: FinishedRows, outputs: readonly Output[], options: AnswerOptions): string {
  const lists = listsIn(outputs);
  const joined: string[] = [];
  let used = '0';
  const list = (output: List): string => {
    if (lists.length <= fewLists) return `(${listJson(rows, output, options)})`;
    // Each list may take only what those before it have left.
    const alias = rows.builder.alias();
    joined.push(
      `lateral (select json, ${used} + octet_length(json) as used from (${listJson(rows, output, options, used)}) list offset 0) ${alias}`,
    );
    used = `${alias}.used`;
    return `${alias}.json`;
  };
  const object = objectJson(rows, outputs, options, list);
  const json = joined.length > 0 ? `(select ${object} from ${joined.join(', ')})` : object;
  const texts = storedTexts(outputs);
  if (texts.length <= fewTexts) return json;
  // A stored text knows its length without being read, so one that is selected over and over is caught before that.
  const lengths = texts.map((text) => `octet_length(${rows.sql(text)})`).join(', ');
  return bounded(`(select sum(length) from unnest(array[${lengths}]) length)`, json, options.maxBytes);
}

/** A SELECT of a JSON array, which stops at the row that takes it past the limit. */
export function arraySelect(row: string, from: string, maxBytes: number, extra: ArrayExtras = {}): string {
  const { used = '0', carried = '', totals = '' } = extra;
  const size = `${used === '0' ? '' : `${used} + `}sum(octet_length(json)) over (rows unbounded preceding)`;
  // Without the offset, PostgreSQL would build each row twice: once to measure it, and once to keep it.
  const built = `(select ${row} as json${carried} from ${from} offset 0) built`;
  const elements = `string_agg(${bounded('size', 'json', maxBytes)}, ',')`;
  return `select concat('[', ${elements}, ']') as json${totals} from (select *, ${size} as size from ${built}) sized`;
}

interface ArrayExtras {
  /** The bytes that are taken already. */
  readonly used?: string;
  /** Further columns of each row, and further aggregates of them. Both begin with a comma. */
  readonly carried?: string;
  readonly totals?: string;
}

export function listJson(parent: FinishedRows, list: List, options: AnswerOptions, used?: string): string {
  const anchors = list.anchors.map((anchor) => parent.sql(anchor));
  const rows = new FinishedRows(parent.builder, list.selection, anchors);
  const row = rowJson(rows, list.selection.outputs, options);
  return arraySelect(row, `${rows.subquery()} ${rows.alias}`, options.maxBytes, { used });
}

/** SQL cannot raise an error by name, so a cast that must fail does it. */
function bounded(size: string, json: string, maxBytes: number): string {
  return `case when ${size} > ${maxBytes} then ('${tooLargeMarker} ' || ${size})::int::text else ${json} end`;
}

function objectJson(
  rows: FinishedRows,
  outputs: readonly Output[],
  options: AnswerOptions,
  list: (output: List) => string,
): string {
  const member = (output: Output): string => {
    if (output.kind === 'list') return list(output);
    if (output.kind === 'object') {
      const object = objectJson(rows, output.outputs, options, list);
      return `case when ${rows.sql(output.present)} then ${object} else 'null' end`;
    }
    const [sql, { type }] = [rows.sql(output.value), output.value];
    return options.asText ? jsonTextOf(textOf(sql, type), textType) : jsonTextOf(sql, type);
  };
  const parts = outputs.flatMap((output, index): Part[] => [
    { json: index > 0 ? ',' : '' },
    keyOf(rows, output.key),
    member(output),
  ]);
  return rows.builder.bounded(concat([{ json: '{' }, ...parts, { json: '}' }]));
}

/** A key may be the caller's own, so it is bound unless it is a plain word. */
function keyOf(rows: FinishedRows, key: string): Part {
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
  const calls: string[] = [];
  while (operands.length > 0) calls.push(`concat(${operands.splice(0, maxConcatOperands).join(', ')})`);
  return calls.join(' || ');
}

function listsIn(outputs: readonly Output[]): List[] {
  return outputs.flatMap((output) => {
    if (output.kind === 'object') return listsIn(output.outputs);
    return output.kind === 'list' ? [output] : [];
  });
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
