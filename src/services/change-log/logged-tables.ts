import type { EntityModel, Relation } from '../../catalog/model.js';
import { ChangeEvent } from './change-event.entity.js';
import { linkEvents, rowEvents } from './event-sql.js';

/** A table whose changes are recorded, with the statements that record them. */
export interface LoggedTable {
  readonly table: string;
  /** One of our migrations made it, so it may carry triggers. */
  readonly ours: boolean;
  readonly statements: Readonly<Record<'insert' | 'update' | 'delete' | 'truncate', string>>;
  /** Common table expressions that record any mix of changes, from `old_rows` and `new_rows`. */
  readonly comparison: string;
}

/** Entities come before link tables, whose events join those of their owners. */
export function loggedTables(entities: readonly EntityModel[]): LoggedTable[] {
  const logged = entities.filter((entity) => entity.key.length > 0 && entity.name !== ChangeEvent.name);
  return [
    ...logged.map(entityTable),
    ...logged.flatMap((entity) => entity.relations.flatMap((r) => linkTable(entity, r))),
  ];
}

function entityTable(entity: EntityModel): LoggedTable {
  return {
    table: entity.table,
    ours: entity.migrated,
    statements: {
      insert: rowEvents(entity, 'ADD'),
      update: rowEvents(entity, 'SET'),
      delete: rowEvents(entity, 'REMOVE'),
      truncate: rowEvents(entity, 'REMOVE', entity.table),
    },
    comparison: `events as (${rowEvents(entity, 'SET')})`,
  };
}

function linkTable(entity: EntityModel, relation: Relation): LoggedTable[] {
  const { link } = relation;
  if (link.kind !== 'table' || !link.owning) return [];
  const comparison = linkEvents(entity, relation, 'old_rows', 'new_rows');
  const deletion = linkEvents(entity, relation, 'old_rows');
  return [
    {
      table: link.table,
      ours: entity.migrated,
      statements: {
        insert: `with ${linkEvents(entity, relation, 'new_rows')} select`,
        update: `with ${comparison} select`,
        delete: `with ${deletion} select`,
        truncate: `with old_rows as (table ${link.table}), ${deletion} select`,
      },
      comparison,
    },
  ];
}
