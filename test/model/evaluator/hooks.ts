import type { Entity, Hook, Stored } from '../model.js';
import { rowsOf } from '../rows.js';
import type { Snapshot } from './references.js';
import type { Fault } from './refusal.js';

/** The columns that the entity's hook sets at this moment, and its refusal. */
export function runHook(
  { data, reads }: Snapshot,
  entity: Entity,
  moment: Hook['moment'],
): { values?: Stored; faults: Fault[] } {
  const { hook } = entity;
  if (hook?.moment !== moment) return { faults: [] };
  const count = rowsOf(data, entity).filter((row) => (hook.through === 'sql' ? row.open : reads(entity, row))).length;
  if (hook.does === 'setPosition') return { values: { position: count }, faults: [] };
  return { faults: count > hook.above ? [{ code: 'validation', place: `${entity.name} hook` }] : [] };
}
