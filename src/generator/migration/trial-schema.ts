import pg from 'pg';
import { StartupError } from '../../platform/errors/startup-error.js';
import { findNamed, foreignKeysOf, type Constraint, type Schema, type Table } from '../schema/model.js';
import { readSchema, type StoredSchema } from '../schema/read-schema.js';
import { sqlName } from '../schema/sql-text.js';
import { upSql } from './migration-text.js';
import { creationSteps } from './plan-steps.js';

/**
 * The declared tables as PostgreSQL itself would describe them, so that two spellings of a type, a default or a
 * condition are no difference. They are made beside whatever functions, extensions and sequences the migrations made.
 */
export async function asStored(client: pg.Client, declared: Schema, migrated: StoredSchema): Promise<Schema> {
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

export async function rolledBack<Result>(client: pg.Client, work: () => Promise<Result>): Promise<Result> {
  await client.query('begin');
  try {
    return await work();
  } finally {
    await client.query('rollback');
  }
}

export function reasonOf({ message, detail }: pg.DatabaseError): string {
  return [message, detail].filter(Boolean).join('; ');
}
