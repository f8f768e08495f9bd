import type { Command } from 'commander';
import type { Settings } from '../platform/config/settings.js';
import { createLog, type Log } from '../platform/logging/log.js';
import { loadAppSettings } from '../wiring/app-settings.js';
import { migratorFor, reachDatabase } from '../wiring/database-server.js';

export interface CommandEnvironment {
  readonly settings: Settings;
  /** Of a database that is running. */
  readonly url: string;
  /** Writes warnings and errors to standard error, so that standard output is the command's own. */
  readonly log: Log;
}

export function profileOf(command: Command): string | undefined {
  return command.optsWithGlobals<{ profile?: string }>().profile;
}

/** Runs a command's work on the database as it is. An embedded one runs for as long as the work does. */
export async function withDatabase<T>(
  command: Command,
  work: (environment: CommandEnvironment) => Promise<T>,
): Promise<T> {
  const settings = await loadAppSettings({ profile: profileOf(command) });
  if (settings.envFile) console.error(`Read variables from ${settings.envFile}.`);
  const log = await createLog({ ...settings.log, level: 'warn' }, process.stderr);
  const server = await reachDatabase(settings, log);
  try {
    return await work({ settings, url: server.url, log });
  } finally {
    await server.stop();
  }
}

/** The same, after applying the pending migrations. Unlike a start in the test profile, it drops nothing. */
export function withMigratedDatabase<T>(
  command: Command,
  work: (environment: CommandEnvironment) => Promise<T>,
): Promise<T> {
  return withDatabase(command, async (environment) => {
    await migratorFor(environment.url, environment.settings, environment.log).up();
    return work(environment);
  });
}
