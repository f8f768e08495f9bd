import { rmSync } from 'node:fs';
import { join, posix, relative } from 'node:path';
import { withConnection } from '../platform/database/connect.js';
import { Ledger } from '../platform/database/migrations/ledger.js';
import type { MigrationFile } from '../platform/database/migrations/migration-files.js';
import { statementsOf, tablesCreatedBy } from '../platform/database/migrations/sql-outline.js';
import { StartupError } from '../platform/errors/startup-error.js';
import { domainFolder, type Project } from './project.js';

const codeFolder = `${domainFolder}/example`;
const migrationsFolder = 'migrations/example';

export function examplePaths(project: Project): string[] {
  const texts = project.filesUnder('locales', '.json').filter((path) => posix.basename(path) === 'example.json');
  return [codeFolder, migrationsFolder, 'test/example', ...texts].filter((path) => project.has(path));
}

/** Stops the removal while code or a migration of the application's own needs the example. */
export function refuseIfExampleIsUsed(project: Project): void {
  const importers = project.filesUnder('src', '.ts').filter((path) => {
    const imports = [...project.read(path).matchAll(/\bfrom ['"](\.[^'"]+)['"]/g)];
    const isExample = (file: string): boolean => file.startsWith(`${codeFolder}/`);
    return !isExample(path) && imports.some(([, from = '']) => isExample(posix.join(posix.dirname(path), from)));
  });
  const own = exampleMigrations(project);
  const tables = tablesCreatedBy(own).map(({ table }) => table);
  const mention = new RegExp(`\\b(references|table|on|into|from|join|update) "?(${tables.join('|')})\\b`, 'i');
  const dependents = project
    .migrations()
    .filter(
      ({ name, up }) =>
        tables.length > 0 &&
        !own.some((file) => file.name === name) &&
        statementsOf(up).some((text) => mention.test(text)),
    )
    .map(({ path }) => relative(project.root, path));
  if (importers.length + dependents.length === 0) return;
  throw new StartupError(
    `These files use the example: ${[...importers, ...dependents].join(', ')}. Nothing was removed. ` +
      'Take it out of them first; "migrate down" reverts an applied migration, so that it can be edited or deleted.',
  );
}

/** Drops the example's tables with their rows, if its migrations made them here, and says whether they did. */
export function dropExampleTables(project: Project, url: string): Promise<boolean> {
  return withConnection(url, (client) => {
    const ledger = new Ledger(client);
    return ledger.locked(async () => {
      const entries = await ledger.entries();
      const applied = exampleMigrations(project).filter((file) => entries.some(({ name }) => name === file.name));
      // Only what made tables is reverted: the rows of a seed go with them.
      for (const file of applied.toReversed()) {
        if (tablesCreatedBy([file]).length > 0) await client.query(file.down ?? '').catch(refuse);
        await ledger.remove(file);
      }
      return applied.length > 0;
    });
  });
}

export function deleteExample(project: Project): void {
  for (const path of examplePaths(project)) rmSync(join(project.root, path), { recursive: true });
}

function refuse(cause: Error & { detail?: string }): never {
  const reason = [cause.message, cause.detail].filter(Boolean).join('; ');
  throw new StartupError(`The example's tables cannot be dropped: ${reason}. Nothing was removed.`, { cause });
}

function exampleMigrations(project: Project): MigrationFile[] {
  return project
    .migrations()
    .filter(({ path }) => !relative(join(project.root, migrationsFolder), path).startsWith('..'));
}
