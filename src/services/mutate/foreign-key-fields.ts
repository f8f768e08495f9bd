import type { Field, Relation } from '../../catalog/model.js';
import { relatedRows } from '../row-json.js';
import { column } from '../sql.js';
import { Entangled, hasRowRule, refuseAny, type Batch, type Row } from './batch.js';
import { rowsWhere } from './check-rows.js';
import { adds, missingRow } from './references.js';
import { position, Statement, type Answered } from './statement.js';
import { cellsId, failure, type Cell, type OperationFailure } from './write.js';

// A foreign key that is also a field refers to a row without naming the relation. The target's rule holds all the same.

/** Rows whose foreign key can be checked only once they are stored. */
export interface PostponedKeys {
  readonly relation: Relation;
  readonly rows: readonly Row[];
}

/**
 * Runs before the rows are stored. Afterwards a hidden target may have become readable through the very link that is being
 * made, and a missing one would fail at an earlier step than a hidden one, which would tell the two apart.
 */
export async function checkForeignKeyFields(batch: Batch): Promise<PostponedKeys[]> {
  const postponed: PostponedKeys[] = [];
  for (const relation of batch.entity.relations) {
    if (relation.link.kind !== 'outgoing' || !hasRowRule(batch, relation.target, 'read')) continue;
    const rows = batch.rows.filter((row) => givenField(row, relation));
    if (rows.length > 0) postponed.push({ relation, rows: await checkKnownKeys(batch, relation, rows) });
  }
  return postponed.filter(({ rows }) => rows.length > 0);
}

export async function checkPostponedKeys(batch: Batch, postponed: readonly PostponedKeys[]): Promise<void> {
  for (const { relation, rows } of postponed) {
    const isSet = relation.link.on.map((pair) => `${column('t', pair.near)} is not null`).join(' and ');
    const dangling = await rowsWhere({ ...batch, rows }, (statement) => {
      const readable = statement.rule(relation.target, 'read', 'r');
      return `${isSet} and not exists (select ${relatedRows(relation, 't', 'r')} and ${readable})`;
    });
    refuseAny(dangling.map((row) => noSuchRow(row, relation)));
  }
}

/** Gives the rows that must wait: those whose key is left in part to a default, or names a row of this batch. */
async function checkKnownKeys(batch: Batch, relation: Relation, rows: readonly Row[]): Promise<Row[]> {
  const { link, target } = relation;
  const far = link.on.map((pair) => pair.far);
  const newRows = batch.operator === 'ADD' && target.table === batch.entity.table ? batch.rows : [];
  const newKeys = new Set(newRows.map(({ cells }) => cellsId(far.map((name) => cells.get(name) ?? null))));
  const waiting: Row[] = [];
  const known: { row: Row; key: Cell[] }[] = [];
  for (const row of rows) {
    const key = link.on.map(({ near }) => cellToBeStored(row, near));
    if (key.includes(null)) continue;
    if (key.every((cell) => cell !== undefined) && !newKeys.has(cellsId(key))) known.push({ row, key });
    else waiting.push(row);
  }
  if (known.length === 0) return waiting;

  const statement = new Statement(batch);
  const keys = known.map(({ key }) => key);
  const sql = `select ${position} from ${statement.find(target, far, keys)} where ${statement.rule(target, 'read', 't')}`;
  const found = new Set((await statement.run<Answered>(sql)).map((answer) => answer['#']));
  const missing = known.filter((_, at) => !found.has(at)).map(({ row }) => row);
  // An earlier write of the batch may add the missing row, as a child or under a generated key.
  const mayBeAdded = batch.operator === 'ADD' && batch.rows.some(({ write }) => adds(write, target));
  if (mayBeAdded && missing.some((row, at) => row !== batch.rows[at])) throw new Entangled();
  refuseAny(missing.map((row) => noSuchRow(row, relation)));
  return waiting;
}

/** Undefined where the database's default decides. */
function cellToBeStored({ write, cells, stored }: Row, name: string): Cell | undefined {
  if (cells.has(name)) return cells.get(name);
  return write.operator === 'SET' ? stored[name] : undefined;
}

function givenField({ write }: Row, { link }: Relation): Field | undefined {
  return write.entity.fields.find(
    (field) => write.values.has(field) && link.on.some(({ near }) => near === field.column),
  );
}

function noSuchRow(row: Row, relation: Relation): OperationFailure {
  return failure(row.write, 'conflict.reference', missingRow(relation), [(givenField(row, relation) ?? relation).name]);
}
