import type { ValueType } from '../../catalog/model.js';

export interface ExportColumn {
  /** Dotted, such as `bank.name`. */
  readonly path: string;
  readonly type: ValueType;
  /** The path leads through a to-many relation. */
  readonly many: boolean;
}

/** A value in the API's spelling, without quotes; a list of them in a to-many column. */
export type ExportCell = string | null | readonly (string | null)[];

export interface ExportTable {
  readonly name: string;
  readonly columns: readonly ExportColumn[];
  readonly batches: AsyncIterable<readonly (readonly ExportCell[])[]>;
}

export const LIST_SEPARATOR = '; ';

/** A null in a list leaves a gap, so that the columns of one relation stay in step. */
export function flatText(cell: ExportCell | undefined): string {
  return typeof cell === 'string' ? cell : (cell?.join(LIST_SEPARATOR) ?? '');
}

export function isNumeric({ type, array }: ValueType): boolean {
  return !array && (type === 'integer' || type === 'bigint' || type === 'numeric' || type === 'float');
}

const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\r': '&#13;' };

/** For XML and HTML alike. Both would read a bare carriage return as a line feed. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"\r]/g, (character) => entities[character] ?? character);
}
