import { columnsOf } from '../../catalog/member-columns.js';
import { message } from '../../platform/errors/problem.js';
import { Entangled, hasRowRule, refuseAny, type Batch, type Row } from './batch.js';
import { keyValue } from './hook-values.js';
import { readCell, type Complain } from './read-values.js';
import { contradiction } from './references.js';
import { position, Statement, type Answered } from './statement.js';
import { cellsId, failure, type OperandError, type OperationFailure } from './write.js';

/** After an ADD or a SET, the rows must still be ones that the caller may write. */
export async function checkStoredRows(batch: Batch): Promise<void> {
  const { entity, operator } = batch;
  if (!hasRowRule(batch, entity, operator)) return;
  const outside = await rowsWhere(batch, (statement) => `not ${statement.rule(entity, operator, 't')}`);
  const reason = message('services.mutate.leavesRule', { entity: entity.name });
  refuseAny(outside.map((row) => failure(row.write, 'forbidden', reason)));
}

/** A field's `@Validate` also holds for a value that reaches its column through a relation or from a parent. */
export function validateForeignKeys({ entity, rows }: Batch): void {
  const foreignKeys = entity.relations.flatMap(columnsOf);
  const fields = entity.fields.filter((field) => field.check && foreignKeys.includes(field.column));
  refuseAny(
    rows.flatMap(({ write, cells }): OperationFailure | [] => {
      const errors: OperandError[] = [];
      const complain: Complain = (path, code, reason) => errors.push({ path, code, message: reason });
      for (const field of fields) {
        const cell = cells.get(field.column) ?? null;
        if (cell === null || write.values.has(field)) continue;
        readCell(field, keyValue(field, cell), write.path, complain);
      }
      return errors.length > 0 ? { index: write.index, code: 'validation', errors } : [];
    }),
  );
}

export function checkExpectedCells({ rows }: Batch): void {
  refuseAny(
    rows.flatMap(({ write, expected, stored }) => {
      const missed = expected.find(({ column, cell }) => stored[column] !== cell);
      return missed ? contradiction(write, missed.relation, missed.column) : [];
    }),
  );
}

/** PostgreSQL checks foreign keys at the end of a statement, which would let a new row point to one that is added after it. */
export function checkNoForwardKeys({ entity, rows }: Batch): void {
  for (const { link, target } of entity.relations) {
    if (link.kind !== 'outgoing' || target.table !== entity.table) continue;
    const pointedTo = new Set<string>();
    for (const { cells, stored } of rows) {
      if (pointedTo.has(cellsId(link.on.map(({ far }) => stored[far] ?? null)))) throw new Entangled();
      const key = link.on.map(({ near }) => cells.get(near) ?? stored[near] ?? null);
      if (!key.includes(null)) pointedTo.add(cellsId(key));
    }
  }
}

export async function rowsWhere(batch: Batch, condition: (statement: Statement) => string): Promise<Row[]> {
  const statement = new Statement(batch);
  const sql = `select ${position} from ${statement.findStored(batch)} where ${condition(statement)} order by i.n`;
  return (await statement.run<Answered>(sql)).map((found) => batch.rows[found['#']] as Row);
}
