import { Argument, Command } from 'commander';
import type { Migrator } from '../platform/database/migrations/migrator.js';
import { migratorFor } from '../wiring/database-server.js';
import { withDatabase } from './environment.js';

interface MigrateOptions {
  readonly keelson?: boolean;
}

const actions = {
  async status(migrator: Migrator): Promise<string[]> {
    const migrations = await migrator.status();
    return migrations.map(({ state, name, appliedAt, ofDependency }) =>
      [state.padEnd(7), name, appliedAt?.toISOString(), ofDependency && '(Keelson)'].filter(Boolean).join('  '),
    );
  },
  async up(migrator: Migrator): Promise<string[]> {
    const applied = await migrator.up();
    return applied.length > 0 ? applied.map((name) => `Applied ${name}`) : ['The database is up to date.'];
  },
  async down(migrator: Migrator, options: MigrateOptions): Promise<string[]> {
    const [reverted] = await migrator.down(options);
    return [reverted ? `Reverted ${reverted}` : 'There is nothing to revert.'];
  },
};

export function migrateCommand(): Command {
  return new Command('migrate')
    .description('apply the pending migrations, list them all, or revert the last one')
    .addArgument(new Argument('[action]', 'what to do').choices(Object.keys(actions)).default('up'))
    .option('--keelson', "with down: revert the last of Keelson's own migrations")
    .action((action: keyof typeof actions, options: MigrateOptions, command: Command) => {
      if (options.keelson && action !== 'down') command.error('error: --keelson needs "down"');
      return withDatabase(command, async ({ url, settings, log }) => {
        console.log((await actions[action](migratorFor(url, settings, log), options)).join('\n'));
      });
    });
}
