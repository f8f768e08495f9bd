import { message } from '../../platform/errors/problem.js';
import { Entangled, hasRowRule, refuseAny, type Batch, type Row } from './batch.js';
import { contradiction } from './references.js';
import { position, Statement, type Answered } from './statement.js';
import { cellsId, failure } from './write.js';

/** After an ADD or a SET, the rows must still be ones that the caller may write. */
export async function checkStoredRows(batch: Batch): Promise<void> {
  const { entity, operator } = batch;
  if (!hasRowRule(batch, entity, operator)) return;
  const outside = await rowsWhere(batch, (statement) => `not ${statement.rule(entity, operator, 't')}`);
  const reason = message('services.mutate.leavesRule', { entity: entity.name });
  refuseAny(outside.map((row) => failure(row.write, 'forbidden', reason)));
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
