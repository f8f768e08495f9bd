import type { Output, Rule, Selection, Value } from '../plan/plan.js';
import { hasAtMostOneRow } from '../plan/traits.js';
import { connect } from '../plan/values.js';
import { elementsSelect, listElements, rowJson } from './answer.js';
import type { Builder } from './builder.js';
import { FinishedRows } from './finished-rows.js';
import { Frame } from './frame.js';
import { isSentBare, textOf } from './json.js';

/** At most one row: the elements of the JSON array, and their number. */
export function arrayStatement(builder: Builder, selection: Selection, maxRows: number, maxBytes: number): string {
  // One row more than is allowed shows that there are too many.
  const limit = Math.min(selection.limit ?? Infinity, maxRows + 1);
  const rows = new FinishedRows(builder, { ...selection, limit: Number.isFinite(limit) ? limit : undefined });
  const row = rowJson(rows, selection.outputs, { maxBytes });
  const from = `${rows.subquery()} ${rows.alias}`;
  if (hasAtMostOneRow(selection)) return `select ${row} from ${from}`;
  return elementsSelect(row, from, { maxBytes }, { totals: ', count(*)' });
}

export interface PageShape {
  readonly size: number;
  /** Whether to look for a row beyond the page. */
  readonly looksAhead: boolean;
  /** Absent on the first page. */
  readonly ranges?: readonly Value[];
  readonly total: boolean;
}

/** One row: the elements, the number of rows found, the sort values of the page's last row, and perhaps the total. */
export function pageStatement(builder: Builder, selection: Selection, page: PageShape, maxBytes: number): string {
  const { size, looksAhead, ranges } = page;
  const offset = ranges ? undefined : selection.offset;
  const rows = new FinishedRows(builder, { ...selection, limit: size + Number(looksAhead), offset });
  const place = `${rows.alias}.place`;
  const row = `case when ${place} <= ${size} then ${rowJson(rows, selection.outputs, { maxBytes })} end`;
  const sortValues = selection.order.map(({ value }) => `${rows.early(value)}::text`).join(', ');
  const carried = `, case when ${place} = ${size} then to_json(array[${sortValues}]::text[])::text end as last`;
  // Groups would be computed anew for each range.
  const read = ranges && selection.source.kind === 'groups' ? [connect('or', ranges)] : ranges;
  const from = `(select *, row_number() over () as place from ${rows.subquery(read)} page) ${rows.alias}`;
  const total = page.total ? `, (${countStatement(builder, selection)})` : '';
  return elementsSelect(row, from, { maxBytes }, { carried, totals: `, count(*), max(last)${total}` });
}

/** The number of rows before `limit` and `offset`. */
export function countStatement(builder: Builder, selection: Selection): string {
  return `select count(*) ${Frame.of(builder, selection).clauses()}`;
}

/** The JSON of each row by itself. */
export function linesStatement(builder: Builder, selection: Selection, maxBytes: number): string {
  const rows = new FinishedRows(builder, selection);
  return `select ${rowJson(rows, selection.outputs, { maxBytes })} from ${rows.subquery()} ${rows.alias}`;
}

/** A column for each value outside the lists, holding its text, and one for each list, holding its elements as JSON of texts. */
export function tableStatement(builder: Builder, selection: Selection, maxBytes: number): string {
  const rows = new FinishedRows(builder, selection);
  const columns = (outputs: readonly Output[]): string[] =>
    outputs.flatMap((output) => {
      if (output.kind === 'object') return columns(output.outputs);
      if (output.kind === 'list') return listElements(rows, output, { maxBytes, asText: true });
      const { type } = output.value;
      return isSentBare(type) ? rows.sql(output.value) : textOf(rows.sql(output.value), type);
    });
  return `select ${columns(selection.outputs).join(', ')} from ${rows.subquery()} ${rows.alias}`;
}

export function ruleCondition(builder: Builder, { table, condition }: Rule, alias: string): string {
  return condition.kind === 'constant' ? String(condition.value) : Frame.conditionOn(builder, table, alias, condition);
}
