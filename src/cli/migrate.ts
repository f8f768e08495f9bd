import { Argument, Command } from 'commander';
import type { Migrator } from '../platform/database/migrations/migrator.js';
import { migratorFor } from '../wiring/database-server.js';
import { withDatabase } from './environment.js';

const actions = {
  async status(migrator: Migrator): Promise<string[]> {
    const migrations = await migrator.status();
    return migrations.map(({ state, name, appliedAt }) =>
      [state.padEnd(7), name, appliedAt?.toISOString()].join('  ').trimEnd(),
    );
  },
  async up(migrator: Migrator): Promise<string[]> {
    const applied = await migrator.up();
    return applied.length > 0 ? applied.map((name) => `Applied ${name}`) : ['The database is up to date.'];
  },
  async down(migrator: Migrator): Promise<string[]> {
    const [reverted] = await migrator.down();
    return [reverted ? `Reverted ${reverted}` : 'There is nothing to revert.'];
  },
};

export function migrateCommand(): Command {
  return new Command('migrate')
    .description('apply the pending migrations, list them all, or revert the last one')
    .addArgument(new Argument('[action]', 'what to do').choices(Object.keys(actions)).default('up'))
    .action((action: keyof typeof actions, _options, command: Command) =>
      withDatabase(command, async ({ url, settings, log }) => {
        console.log((await actions[action](migratorFor(url, settings, log))).join('\n'));
      }),
    );
}
