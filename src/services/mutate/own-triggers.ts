import { sqlState } from '../../platform/database/failures.js';
import { activityOf } from '../change-log/table-activity.js';
import { NotBatchable, type Batch } from './batch.js';
import type { TableFacts } from './table-facts.js';

/** PostgreSQL's error when a BEFORE trigger has changed a row that the same statement was yet to change. */
const triggeredDataChange = '27000';

/**
 * Runs the statements that store a batch. A trigger that writes to its own table would meet the rows of later operations,
 * so the writes must then run singly. PostgreSQL's count of row operations shows whether one did.
 */
export async function storeWatchingTriggers(
  batch: Batch,
  tables: TableFacts,
  store: () => Promise<void>,
): Promise<void> {
  if (batch.rows.length === 1 || !tables.hasWritingTriggers(batch.entity)) return store();
  const before = await rowOperations(batch);
  try {
    await store();
  } catch (error) {
    throw sqlState(error) === triggeredDataChange ? new NotBatchable() : error;
  }
  if ((await rowOperations(batch)) - before > batch.rows.length) throw new NotBatchable();
}

async function rowOperations({ entity, transaction }: Batch): Promise<number> {
  const [counts] = await activityOf([entity], transaction);
  return counts ? counts.inserted + counts.updated + counts.deleted : 0;
}
