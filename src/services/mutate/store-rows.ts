import { quoteIdentifier } from '../../catalog/identifiers.js';
import { rowEvents } from '../change-log/event-sql.js';
import { column, fieldBehind, keyColumns } from '../sql.js';
import { Entangled, refuseAny, type Batch, type Row, type Stored } from './batch.js';
import { skipped } from './failures.js';
import { anchorColumns, asCells, inputAs, matching, position, Statement, type Answered } from './statement.js';
import { cellsId, type Cell } from './write.js';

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
    const stored = await runChange(batch, statement, { sql: `${into} ${source}` }, logged);
    if (stored.length !== part.length) {
      // New rows may have no key yet by which to tell the ones that are missing.
      if (rows.length > 1) throw new Entangled();
      refuseAny(rows.map(({ write }) => skipped(write)));
    }
    part.forEach((row, at) => (row.stored = stored[at] as Stored));
  }
}

export async function updateRows(batch: Batch, logged: boolean): Promise<void> {
  const { entity, rows } = batch;
  const key = keyColumns(entity);
  const input = key.map((name) => rows.map((row) => row.stored[name] ?? null));
  const values = givenColumns(rows).map((name): [string, string] => {
    const value = inputAs(entity, name, input.push(cellsOf(rows, name)) - 1);
    if (rows.every((row) => row.cells.has(name))) return [name, value];
    const given = input.push(rows.map((row) => (row.cells.has(name) ? '' : null))) - 1;
    return [name, `case when i.c${given} is null then ${column('t', name)} else ${value} end`];
  });
  for (const { managed, column: name } of entity.fields) {
    if (managed === 'version') values.push([name, `${column('t', name)} + 1`]);
    if (managed === 'updatedAt') values.push([name, 'now()']);
  }
  if (values.length === 0) return;

  const statement = new Statement(batch);
  const assignments = values.map(([name, value]) => `${quoteIdentifier(name)} = ${value}`).join(', ');
  const sql = `update ${entity.table} t set ${assignments} from ${statement.input(input)} where ${matching(entity, key)}`;
  const before = logged ? statement.findStored(batch) : undefined;
  const missed = noteChanged(batch, await runChange(batch, statement, { sql, before }, logged));
  if (missed.length === 0) return;

  // PostgreSQL's suppress_redundant_updates_trigger skips a row that has the values already, and that loses nothing.
  const check = new Statement(batch);
  const same = values.map(([name, value]) => {
    // json has no equality, and that of citext would overlook a change of case.
    const { type } = fieldBehind(entity, name);
    const cast = type === 'json' || type === 'text' ? '::text' : '';
    return `${column('t', name)}${cast} is not distinct from (${value})${cast}`;
  });
  const unchanged = await check.run<Answered>(
    `select ${position} from ${check.input(input)} join ${entity.table} t on ${matching(entity, key)} where ${same.join(' and ')}`,
  );
  const harmless = new Set(unchanged.map((found) => rows[found['#']]));
  refuseAny(missed.filter((row) => !harmless.has(row)).map(({ write }) => skipped(write)));
}

export async function deleteRows(batch: Batch, logged: boolean): Promise<void> {
  const { entity, rows } = batch;
  const key = keyColumns(entity);
  const statement = new Statement(batch);
  const input = statement.input(key.map((name) => rows.map((row) => row.stored[name] ?? null)));
  const sql = `delete from ${entity.table} t using ${input} where ${matching(entity, key)}`;
  const missed = noteChanged(batch, await runChange(batch, statement, { sql }, logged));
  refuseAny(missed.map(({ write }) => skipped(write)));
}

/** Gives the rows that the database really changed: a trigger or a row security policy can skip one without an error. */
function runChange(batch: Batch, statement: Statement, change: Change, logged: boolean): Promise<Stored[]> {
  const anchors = asCells(anchorColumns(batch.entity));
  const changed = batch.operator === 'REMOVE' ? 'old_rows' : 'new_rows';
  return statement.run<Stored>(
    logged ? `${withEvents(batch, change)} select ${anchors} from ${changed} t` : `${change.sql} returning ${anchors}`,
  );
}

/** Keeps each row's new columns, since links and children may point to one that has changed. Gives the rows that were skipped. */
function noteChanged({ entity, rows }: Batch, changed: readonly Stored[]): Row[] {
  const key = keyColumns(entity);
  const idOf = (stored: Stored): string => cellsId(key.map((name) => stored[name] ?? null));
  const byKey = new Map(changed.map((stored) => [idOf(stored), stored]));
  for (const row of rows) row.stored = byKey.get(idOf(row.stored)) ?? row.stored;
  return rows.filter((row) => !byKey.has(idOf(row.stored)));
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
