import type pg from 'pg';
import { StartupError } from '../../errors/startup-error.js';
import type { MigrationFile } from './migration-files.js';
import { tablesCreatedBy } from './sql-outline.js';

/** Without this, a database with tables of its own would be left migrated up to the first clash. */
export async function refuseTableClashes(client: pg.Client, pending: readonly MigrationFile[]): Promise<void> {
  const created = tablesCreatedBy(pending);
  if (created.length === 0) return;
  const { rows } = await client.query<{ name: string }>(
    `select name from unnest($1::text[]) as name
     where to_regclass(
       case cardinality(parse_ident(name)) when 1 then quote_ident(current_schema()) || '.' || name else name end
     ) is not null`,
    [created.map(({ table }) => table)],
  );
  const clashes = created.filter(({ table }) => rows.some(({ name }) => name === table));
  if (clashes.length === 0) return;
  const list = clashes.map(({ table, script }) => `${table} (${script.path})`).join(', ');
  throw new StartupError(
    `The database already has tables that a pending migration creates: ${list}. Nothing was changed. ` +
      'Rename or drop those tables, or remove the migration if you do not need it, as with the example; ' +
      'docs/database.md has the steps.',
  );
}
