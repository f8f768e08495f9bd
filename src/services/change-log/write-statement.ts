/** A statement that is one INSERT, UPDATE or DELETE, as far as adding to its RETURNING list requires. */
export interface WriteStatement {
  /** The parts of the table's name as PostgreSQL reads them: `[table]` or `[schema, table]`. */
  readonly table: readonly string[];
  /** How the statement refers to that table: by its alias, or else by its name. */
  readonly reference: string;
  readonly hasReturning: boolean;
  /** Without a closing semicolon or comment, so that more can follow. */
  readonly text: string;
}

interface Token {
  readonly text: string;
  readonly end: number;
}

const word = String.raw`[a-z_\u0080-\uffff][\w$\u0080-\uffff]*`;
const comment = String.raw`--.*|/\*[^]*?\*/`;
/** It may go on in quotes on the next line. Plain text is matched in runs, since each repeat of a group takes stack. */
const escapeString = String.raw`e'[^'\\]*(?:(?:'\s*'|\\[^])[^'\\]*)*'`;
const quoted = String.raw`${escapeString}|'[^']*'|(?:"[^"]*")+|(\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$)[^]*?\1`;
const tokenPattern = new RegExp(`${comment}|${quoted}|${word}|\\S`, 'gi');
const namePattern = new RegExp(`^(?:"|${word}$)`, 'i');
const verbs = ['insert', 'update', 'delete'];
const afterTable = ['set', 'using', 'where', 'returning'];

/** Undefined for any other statement, for several statements, and wherever the text leaves a doubt. */
export function readWriteStatement(sql: string): WriteStatement | undefined {
  const tokens = /\b(insert|update|delete)\b/i.test(sql) ? outerTokens(sql) : [];
  const words = tokens.map(({ text }) => text.toLowerCase());
  const verb = words[0] === 'with' ? words.findIndex((text, at) => words[at - 1] === ')' && verbs.includes(text)) : 0;
  if (!verbs.includes(words[verb] ?? '') || words.includes(';')) return undefined;

  let at = verb + (words[verb] === 'update' ? 1 : 2);
  if (words[at] === 'only') at++;
  const name = (words[at + 1] === '.' ? [at, (at += 2)] : [at]).map((index) => tokens[index]?.text ?? '');
  const next = words[++at];
  if (next === '.' || next === '*' || !name.every((part) => namePattern.test(part))) return undefined;
  const hasBareAlias = words[verb] !== 'insert' && next !== undefined && !afterTable.includes(next);
  const alias = next === 'as' ? tokens[at + 1] : hasBareAlias ? tokens[at] : undefined;
  return {
    table: name.map(unquoted),
    reference: alias?.text ?? name.join('.'),
    hasReturning: words.some((text, index) => text === 'returning' && !['as', '.'].includes(words[index - 1] ?? '')),
    text: sql.slice(0, tokens.at(-1)?.end),
  };
}

/** The tokens outside all parentheses. A part in parentheses leaves only its `)`. */
function outerTokens(sql: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const { 0: text, index } of sql.matchAll(tokenPattern)) {
    // Block comments nest in PostgreSQL, which the pattern cannot follow.
    if (text.startsWith('/*') && text.includes('/*', 2)) return [];
    if (text.startsWith('/*') || text.startsWith('--')) continue;
    depth += Number(text === '(') - Number(text === ')');
    if (depth === 0) tokens.push({ text, end: index + text.length });
  }
  while (tokens.at(-1)?.text === ';') tokens.pop();
  return depth === 0 ? tokens : [];
}

/** PostgreSQL folds only the ASCII letters of a name without quotes. */
function unquoted(name: string): string {
  if (name.startsWith('"')) return name.slice(1, -1).replaceAll('""', '"');
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}
