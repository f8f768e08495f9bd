import pg from 'pg';
import type { EntityMetadata } from 'typeorm';
import type { MigrationFile } from '../../platform/database/migrations/migration-files.js';
import { StartupError } from '../../platform/errors/startup-error.js';
import { declaredSchema } from '../schema/declared-schema.js';
import { tableOf } from '../schema/entity-metadata.js';
import { isFrameworkTable } from '../../platform/database/migrations/framework-tables.js';
import { findNamed, foreignKeysOf, type Constraint, type Schema, type Table } from '../schema/model.js';
import { readSchema, type StoredSchema } from '../schema/read-schema.js';
import { sqlName } from '../schema/sql-text.js';
import { downSql, entityTablesIn, upSql } from './migration-text.js';
import { creationSteps, planSteps } from './plan-steps.js';
import type { Step } from './step.js';

export interface Comparison {
  /** Empty when the entities and the migrations agree. */
  readonly steps: readonly Step[];
  readonly createdTables: readonly Table[];
  /** Tables that a migration made by hand, and that no entity maps. */
  readonly leftAlone: readonly Table[];
}

/** `client` leads to a throw-away database on which `migrations` have run. It is left as it was. */
export async function compareWithMigrated(
  client: pg.Client,
  entities: readonly EntityMetadata[],
  migrations: readonly Pick<MigrationFile, 'up'>[],
): Promise<Comparison> {
  const migrated = await readSchema(client);
  const wanted = await asStored(client, declaredSchema(entities, migrated.currentSchema), migrated);
  const mapped = entities.map((entity) => tableOf(entity, migrated.currentSchema));
  const unmapped = migrated.tables.filter(
    (table) => table.kind === 'table' && !isFrameworkTable(table) && !findNamed(mapped, table),
  );
  const entityTables = entityTablesIn(migrations);
  const obsolete = unmapped.filter((table) => entityTables.includes(sqlName(table)));
  const unmanagedIndexes = entities.flatMap(({ indices }) =>
    indices.flatMap((index) => (index.synchronize ? [] : index.name)),
  );
  return {
    steps: planSteps(migrated, wanted, { obsolete, unmanagedIndexes }),
    createdTables: wanted.tables.filter((table) => !findNamed(migrated.tables, table)),
    leftAlone: unmapped.filter((table) => !obsolete.includes(table)),
  };
}

/** Runs the steps up and down, and gives PostgreSQL's objection, if it has one. */
export async function rehearse(client: pg.Client, steps: readonly Step[]): Promise<string | undefined> {
  let part = 'it';
  try {
    await rolledBack(client, async () => {
      await client.query(upSql(steps));
      part = 'its "-- down" part';
      await client.query(downSql(steps));
    });
    return undefined;
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw error;
    return `The migration needs mending by hand: on a trial database ${part} failed with "${reasonOf(error)}".`;
  }
}

/**
 * The declared tables as PostgreSQL itself would describe them, so that two spellings of a type, a default or a
 * condition are no difference. They are made beside whatever functions, extensions and sequences the migrations made.
 */
async function asStored(client: pg.Client, declared: Schema, migrated: StoredSchema): Promise<Schema> {
  const outsideKeys = (table: Table): Constraint[] =>
    foreignKeysOf(table).filter(({ target }) => !findNamed([...declared.tables, ...migrated.tables], target));
  const tables = declared.tables.map((table) => ({
    ...table,
    constraints: table.constraints.filter((constraint) => !outsideKeys(table).includes(constraint)),
  }));
  const stored = await rolledBack(client, async () => {
    for (const table of tables) await client.query(`drop table if exists ${sqlName(table)} cascade`);
    for (const type of declared.enums) await client.query(`drop type if exists ${sqlName(type)} cascade`);
    await client.query(upSql(creationSteps({ tables, enums: declared.enums })));
    return readSchema(client);
  }).catch((cause: unknown) => {
    if (!(cause instanceof pg.DatabaseError)) throw cause;
    throw new StartupError(
      `PostgreSQL refuses the tables that the entities declare: ${reasonOf(cause)}. ` +
        'An extension, function or sequence that they use must be created by a migration first.',
      { cause },
    );
  });
  return {
    enums: declared.enums,
    tables: declared.tables.flatMap((table) => {
      const described = findNamed(stored.tables, table);
      if (!described) throw new StartupError(`The table name ${sqlName(table)} is longer than PostgreSQL allows.`);
      const outside = outsideKeys(table).map((key) => ({ ...key, outside: true }));
      return { ...described, constraints: [...described.constraints, ...outside] };
    }),
  };
}

async function rolledBack<Result>(client: pg.Client, work: () => Promise<Result>): Promise<Result> {
  await client.query('begin');
  try {
    return await work();
  } finally {
    await client.query('rollback');
  }
}

function reasonOf({ message, detail }: pg.DatabaseError): string {
  return [message, detail].filter(Boolean).join('; ');
}
