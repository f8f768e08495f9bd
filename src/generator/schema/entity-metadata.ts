import { DataSource, TypeORMError, type EntityMetadata } from 'typeorm';
import { declarationOf } from '../../catalog/declarations.js';
import type { EntityClass } from '../../platform/database/database.js';
import { NamingStrategy } from '../../platform/database/naming-strategy.js';
import { StartupError } from '../../platform/errors/startup-error.js';
import type { Named } from './model.js';

class UnconnectedSource extends DataSource {
  async describe(): Promise<EntityMetadata[]> {
    await this.buildMetadatas();
    return this.entityMetadatas;
  }
}

/** What TypeORM makes of the classes, link tables included. It needs no database. */
export async function describeEntities(entities: readonly EntityClass[]): Promise<EntityMetadata[]> {
  const options = { entities: [...entities], namingStrategy: new NamingStrategy() };
  try {
    return await new UnconnectedSource({ type: 'postgres', ...options }).describe();
  } catch (cause) {
    if (!(cause instanceof TypeORMError)) throw cause;
    throw new StartupError(`An entity is declared wrongly: ${cause.message}`, { cause });
  }
}

export function nameIn(currentSchema: string, schema: string | undefined, name: string): Named {
  return { schema: schema === currentSchema ? undefined : schema, name };
}

export function tableOf(entity: EntityMetadata, currentSchema = 'public'): Named {
  return nameIn(currentSchema, entity.schema, entity.tableName);
}

/** Whether its table is the work of this application's migrations. A link table follows the side that declares it. */
export function isMigrated(entity: EntityMetadata): boolean {
  const owner = entity.isJunction ? entity.ownerColumns[0]?.relationMetadata?.entityMetadata : undefined;
  if (owner && !isMigrated(owner)) return false;
  return entity.synchronize && entity.tableType !== 'view' && !declarationOf(entity.target).existing;
}
