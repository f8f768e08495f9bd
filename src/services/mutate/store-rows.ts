import { quoteIdentifier } from '../../catalog/identifiers.js';
import { rowEvents } from '../change-log/event-sql.js';
import { column, keyColumns } from '../sql.js';
import type { Batch, Row, Stored } from './batch.js';
import { anchorColumns, asCells, inputAs, matching, position, Statement, type Answered } from './statement.js';
import type { Cell } from './write.js';

/** The protocol counts a statement's values in 16 bits. */
const mostValues = 65_535;

/** A statement that changes a batch's rows, whose alias for them is `t`. */
interface Change {
  readonly sql: string;
  /** `from …` for the rows as they were, where there were any. */
  readonly before?: string;
}

export async function insertRows(batch: Batch, logged: boolean): Promise<void> {
  const { entity, rows } = batch;
  for (const field of entity.fields) {
    if (field.hasDefault || field.managed !== 'version') continue;
    for (const row of rows) row.cells.set(field.column, '1');
  }
  const given = givenColumns(rows);
  const names = given.length > 0 ? given : keyColumns(entity);
  const into = `insert into ${entity.table} as t (${names.map(quoteIdentifier).join(', ')})`;
  const uniform = rows.every((row) => row.cells.size === names.length);
  const size = uniform ? rows.length : Math.floor(mostValues / names.length);

  for (let start = 0; start < rows.length; start += size) {
    const part = rows.slice(start, start + size);
    const statement = new Statement(batch);
    // Arrays are quicker to plan, but only a list of values can ask for a column's default row by row.
    const source = uniform
      ? `select ${names.map((name, at) => inputAs(entity, name, at)).join(', ')}
        from ${statement.input(names.map((name) => cellsOf(part, name)))} order by i.n`
      : `values ${part.map(({ cells }) => `(${names.map((name) => (cells.has(name) ? statement.bind(cells.get(name)) : 'default')).join()})`).join()}`;
    const sql = `${into} ${source}`;
    const anchors = asCells(anchorColumns(entity));
    const stored = await statement.run<Stored>(
      logged ? `${withEvents(batch, { sql })} select ${anchors} from new_rows t` : `${sql} returning ${anchors}`,
    );
    if (stored.length !== part.length) throw new Error(`A trigger or rule on ${entity.table} swallowed new rows.`);
    part.forEach((row, at) => (row.stored = stored[at] as Stored));
  }
}

export async function updateRows(batch: Batch, logged: boolean): Promise<void> {
  const { entity, rows } = batch;
  const key = keyColumns(entity);
  const input = key.map((name) => rows.map((row) => row.stored[name] ?? null));
  const assignments = givenColumns(rows).map((name) => {
    let value = inputAs(entity, name, input.push(cellsOf(rows, name)) - 1);
    if (!rows.every((row) => row.cells.has(name))) {
      const given = input.push(rows.map((row) => (row.cells.has(name) ? '' : null))) - 1;
      value = `case when i.c${given} is null then ${column('t', name)} else ${value} end`;
    }
    return `${quoteIdentifier(name)} = ${value}`;
  });
  for (const { managed, column: name } of entity.fields) {
    if (managed === 'version') assignments.push(`${quoteIdentifier(name)} = ${column('t', name)} + 1`);
    if (managed === 'updatedAt') assignments.push(`${quoteIdentifier(name)} = now()`);
  }
  if (assignments.length === 0) return;

  const statement = new Statement(batch);
  const sql = `update ${entity.table} t set ${assignments.join(', ')} from ${statement.input(input)} where ${matching(entity, key)}`;
  await statement.run(logged ? `${withEvents(batch, { sql, before: statement.findStored(batch) })} select` : sql);
  // Links and children may point to a unique column that has just changed.
  if (anchorColumns(entity).some((name) => rows.some((row) => row.cells.has(name)))) await refreshAnchors(batch);
}

export async function deleteRows(batch: Batch, logged: boolean): Promise<void> {
  const { entity, rows } = batch;
  const key = keyColumns(entity);
  const statement = new Statement(batch);
  const input = statement.input(key.map((name) => rows.map((row) => row.stored[name] ?? null)));
  const sql = `delete from ${entity.table} t using ${input} where ${matching(entity, key)}`;
  await statement.run(logged ? `${withEvents(batch, { sql })} select` : sql);
}

async function refreshAnchors(batch: Batch): Promise<void> {
  const statement = new Statement(batch);
  const sql = `select ${position}, ${asCells(anchorColumns(batch.entity))} from ${statement.findStored(batch)}`;
  for (const stored of await statement.run<Answered<Stored>>(sql)) (batch.rows[stored['#']] as Row).stored = stored;
}

/** A table without our trigger has its events written by the statement that changes it. */
function withEvents({ entity, operator }: Batch, { sql, before }: Change): string {
  const changed = `${operator === 'REMOVE' ? 'old_rows' : 'new_rows'} as (${sql} returning t.*)`;
  const earlier = before ? `old_rows as (select t.* from ${before}), ` : '';
  return `with ${earlier}${changed}, events as (${rowEvents(entity, operator)})`;
}

function givenColumns(rows: readonly Row[]): string[] {
  const names = new Set<string>();
  for (const row of rows) for (const name of row.cells.keys()) names.add(name);
  return [...names];
}

function cellsOf(rows: readonly Row[], name: string): Cell[] {
  return rows.map((row) => row.cells.get(name) ?? null);
}
