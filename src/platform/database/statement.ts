import type pg from 'pg';
import driver from 'pg/lib/utils.js';

declare module 'pg' {
  interface Connection {
    readonly parsedStatements: Readonly<Record<string, string>>;
  }
}

export interface Statement {
  readonly text: string;
  readonly values: readonly unknown[];
}

/** A row's columns as PostgreSQL wrote them, with nothing parsed and so nothing rounded. */
export type TextRow = (string | null)[];

const unchanged = (text: string): string => text;

export const asText = { getTypeParser: () => unchanged } as pg.CustomTypesConfig;

/** With a name, the statement stays prepared on the connection. */
export function textRows(client: pg.ClientBase, { text, values }: Statement, name = ''): Promise<TextRow[]> {
  return new Promise((resolve, reject) => {
    const written = values.map((value) => driver.prepareValue(value));
    client.query(new TextQuery(name, text, written, resolve, reject));
  });
}

/**
 * Takes the place of pg's own Query, which asks for a description of the columns and builds parsers from it on every
 * run, and whose rows outlive the young heap. pg calls these methods as the server's messages arrive, and notes `name`
 * and `text` once the server has parsed them.
 */
class TextQuery implements pg.Submittable {
  private readonly rows: TextRow[] = [];

  constructor(
    readonly name: string,
    readonly text: string,
    private readonly values: pg.BindConfig['values'],
    private readonly resolve: (rows: TextRow[]) => void,
    readonly handleError: (error: Error) => void,
  ) {}

  submit(connection: pg.Connection): void {
    const { name, text, values } = this;
    connection.stream.cork();
    if (!connection.parsedStatements[name]) connection.parse({ name, text, types: [] }, true);
    connection.bind({ statement: name, values }, true);
    connection.execute(null, true);
    connection.sync();
    connection.stream.uncork();
  }

  handleDataRow({ fields }: { fields: TextRow }): void {
    this.rows.push(fields);
  }

  handleCommandComplete(): void {}

  handleEmptyQuery(): void {}

  handleReadyForQuery(): void {
    this.resolve(this.rows);
  }
}
