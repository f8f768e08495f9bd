import type pg from 'pg';
import driver from 'pg/lib/utils.js';

declare module 'pg' {
  interface Client {
    /** False while a statement runs. */
    readonly readyForQuery: boolean;
  }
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

export async function textRows(client: pg.ClientBase, statement: Statement): Promise<TextRow[]> {
  const [rows = []] = await roundTrip(client, [statement]);
  return rows;
}

/**
 * The rows of each statement. They go out in one write and run in one transaction, so the failure of one is that of all.
 * With a name, the text with which they begin stays prepared on the connection. It must not come again after another.
 */
export function roundTrip(client: pg.ClientBase, statements: readonly Statement[], name = ''): Promise<TextRow[][]> {
  return new Promise((resolve, reject) => {
    const runs = statements.map(({ text, values }) => ({ text, values: values.map((v) => driver.prepareValue(v)) }));
    client.query(new TextQuery(name, runs, resolve, reject));
  });
}

/**
 * Takes the place of pg's own Query, which asks for a description of the columns and builds parsers from it on every
 * run, and whose rows outlive the young heap. pg calls these methods as the server's messages arrive, and notes `name`
 * and `text` once the server has parsed them.
 */
class TextQuery implements pg.Submittable {
  readonly text: string | undefined;
  private readonly results: TextRow[][] = [];
  private rows: TextRow[] = [];

  constructor(
    readonly name: string,
    private readonly runs: readonly { readonly text: string; readonly values: pg.BindConfig['values'] }[],
    private readonly resolve: (results: TextRow[][]) => void,
    readonly handleError: (error: Error) => void,
  ) {
    this.text = runs[0]?.text;
  }

  submit(connection: pg.Connection): void {
    let parsed = connection.parsedStatements[this.name];
    connection.stream.cork();
    for (const { text, values } of this.runs) {
      const name = text === this.text ? this.name : '';
      if (text !== parsed) connection.parse({ name, text, types: [] }, true);
      parsed = text;
      connection.bind({ statement: name, values }, true);
      connection.execute(null, true);
    }
    connection.sync();
    connection.stream.uncork();
  }

  handleDataRow({ fields }: { fields: TextRow }): void {
    this.rows.push(fields);
  }

  handleCommandComplete(): void {
    this.results.push(this.rows);
    this.rows = [];
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete();
  }

  handleReadyForQuery(): void {
    this.resolve(this.results);
  }
}
