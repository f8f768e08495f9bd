import 'reflect-metadata';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { NestFactory } from '@nestjs/core';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { AppModule, frameworkEntities } from '../app.module.js';
import type { Settings } from '../platform/config/settings.js';
import { Database } from '../platform/database/database.js';
import { Readers } from '../platform/database/readers.js';
import { createHttpAdapter } from '../platform/http/http-adapter.js';
import { ProblemFilter } from '../platform/http/problem-filter.js';
import { Translator } from '../platform/i18n/translator.js';
import type { Log } from '../platform/logging/log.js';
import { nestLog } from '../platform/logging/nest-log.js';
import type { Cleanup } from './cleanup.js';
import type { DatabaseServer } from './database-server.js';
import { discoverDomain, sortDomain } from './domain.js';

export interface App {
  readonly settings: Settings;
  readonly log: Log;
  readonly databaseServer: Omit<DatabaseServer, 'stop'>;
  readonly nest: NestFastifyApplication;
  /** Serves one request, for mounting in another Node HTTP server. */
  readonly handler: (request: IncomingMessage, response: ServerResponse) => void;
  /** Listens on the configured host and port, and gives the address to open. */
  listen(): Promise<string>;
  /** Finishes the running requests, then closes the pools and the embedded database. */
  close(): Promise<void>;
}

export interface AppParts {
  readonly settings: Settings;
  readonly log: Log;
  /** Already migrated. */
  readonly databaseServer: App['databaseServer'];
  readonly domain?: readonly unknown[];
}

export async function assembleApp(parts: AppParts, cleanup: Cleanup): Promise<App> {
  const { settings, log, databaseServer } = parts;
  const domain = sortDomain(parts.domain ?? (await discoverDomain()));
  const translator = new Translator(settings);
  const database = await Database.open(databaseServer.url, [...frameworkEntities, ...domain.entities], settings, log);
  cleanup.add(() => database.close());
  const readers = new Readers(databaseServer.url, settings, log);
  cleanup.add(() => readers.close());

  const problems = new ProblemFilter(translator);
  const adapter = createHttpAdapter(settings, log, problems);
  const root = AppModule.with({ settings, log, translator, database, readers }, domain);
  const nest = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    logger: nestLog(log),
    bodyParser: false,
    abortOnError: false,
  });
  cleanup.add(() => nest.close());
  await nest.useGlobalFilters(problems).init();
  const server = adapter.getInstance();
  await server.ready();

  return {
    settings,
    log,
    databaseServer,
    nest,
    handler: (request, response) => server.routing(request, response),
    listen: async () => {
      const { host, port, basePath } = settings.server;
      await server.listen({ host, port });
      return `http://${reachableHost(host)}:${(server.server.address() as AddressInfo).port}${basePath}`;
    },
    close: () => cleanup.run(),
  };
}

function reachableHost(host: string): string {
  if (host === '0.0.0.0' || host === '::') return '127.0.0.1';
  return host.includes(':') ? `[${host}]` : host;
}
