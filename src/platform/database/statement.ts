import type pg from 'pg';

export interface Statement {
  readonly text: string;
  readonly values: readonly unknown[];
}

/** A row's columns as PostgreSQL wrote them, with nothing parsed and so nothing rounded. */
export type TextRow = (string | null)[];

const unchanged = (text: string): string => text;

export const asText = { getTypeParser: () => unchanged } as pg.CustomTypesConfig;

export async function textRows(client: pg.ClientBase, { text, values }: Statement, name?: string): Promise<TextRow[]> {
  const result = await client.query<TextRow>({
    name,
    text,
    values: values as unknown[],
    rowMode: 'array',
    types: asText,
  });
  return result.rows;
}
