const commentOrLiteral = /"(?:[^"]|"")*"|--.*|\/\*[^]*?\*\/|\be'(?:[^'\\]|\\[^])*'|'[^']*'|(\$\w*\$)[^]*?\1/gi;
const identifier = String.raw`(?:"(?:[^"]|"")+"|[\p{L}\d_$]+)`;
const tableName = String.raw`${identifier}(?:\.${identifier})?`;
const creates = new RegExp(String.raw`^create (?:unlogged )?table (?!if not exists )(${tableName})`, 'iu');
const frees = new RegExp(
  String.raw`^(?:drop table (?:if exists )?(${tableName}(?: ?, ?${tableName})*)|alter table (?:if exists )?(${tableName}) (?:rename to|set schema) )`,
  'iu',
);

/** The statements of a script, without comments, strings and function bodies: enough to see what each one is. */
export function statementsOf(sql: string): string[] {
  return sql
    .replace(commentOrLiteral, (match) => (match.startsWith('"') ? match : ' '))
    .split(';')
    .map((statement) => statement.replace(/\s+/g, ' ').trim());
}

/** The tables, as written, that these scripts create without having dropped or renamed them first. */
export function tablesCreatedBy<Script extends { up: string }>(
  scripts: readonly Script[],
): { table: string; script: Script }[] {
  const freed = new Set<string>();
  const comparable = (table: string): string =>
    table
      .trim()
      .replaceAll('"', '')
      .toLowerCase()
      .replace(/^public\./, '');
  return scripts.flatMap((script) =>
    statementsOf(script.up).flatMap((statement) => {
      const [, dropped, moved] = frees.exec(statement) ?? [];
      for (const table of (dropped ?? moved)?.split(',') ?? []) freed.add(comparable(table));
      const table = creates.exec(statement)?.[1];
      return table === undefined || freed.has(comparable(table)) ? [] : [{ table, script }];
    }),
  );
}
