import type { DestinationStream } from 'pino';
import type { SettingsSources } from '../platform/config/load-settings.js';
import type { Settings } from '../platform/config/settings.js';
import { createLog } from '../platform/logging/log.js';
import { loadAppSettings } from './app-settings.js';
import type { App } from './assemble-app.js';
import { Cleanup } from './cleanup.js';
import { migrateAtStart, reachDatabase } from './database-server.js';

export interface AppOptions extends SettingsSources {
  /** Entities, providers, controllers, modules and query functions, in place of those in src/domain. */
  readonly domain?: readonly unknown[];
  /** Takes the log's JSON lines, in place of standard output. */
  readonly logDestination?: DestinationStream;
}

/** Reads the settings, reaches and migrates the database, and builds the application. It does not listen yet. */
export async function createApp(options: AppOptions = {}): Promise<App> {
  return createAppWith(await loadAppSettings(options, options.domain), options);
}

export async function createAppWith(settings: Settings, options: AppOptions = {}): Promise<App> {
  const log = await createLog(settings.log, options.logDestination);
  const cleanup = new Cleanup();
  return cleanup.unlessItSucceeds(async () => {
    // Nest and TypeORM take most of a start to load. They load while an embedded server starts, but only after an
    // outside one has answered, so that a wrong address is reported at once.
    const loadFramework = (): Promise<typeof import('./assemble-app.js')> => import('./assemble-app.js');
    const loading = settings.database.url === null ? loadFramework().catch(() => undefined) : undefined;
    const databaseServer = await reachDatabase(settings, log);
    cleanup.add(() => databaseServer.stop());
    await loading;
    await migrateAtStart(databaseServer.url, settings, log);
    const { assembleApp } = await loadFramework();
    return assembleApp({ settings, log, databaseServer, domain: options.domain }, cleanup);
  });
}
