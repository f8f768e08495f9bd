import type { FastifyInstance, FastifyRequest } from 'fastify';
import { callerName } from '../auth/caller.js';
import type { Settings } from '../platform/config/settings.js';
import type { Database } from '../platform/database/database.js';
import { Readers } from '../platform/database/readers.js';
import { ReplicatedReaders } from '../platform/database/replicas/replicated-readers.js';
import type { Log } from '../platform/logging/log.js';

interface ReaderParts {
  readonly database: Database;
  readonly server: FastifyInstance;
  readonly settings: Settings;
  readonly log: Log;
}

/** With replicas, every request that may have written leaves its caller's mark before its answer goes out. */
export function openReaders({ database, server, settings, log }: ReaderParts): Readers {
  if (settings.database.replicas.length === 0) return new Readers(database.server, settings, log);
  const readers = new ReplicatedReaders(database, settings, log);
  server.addHook('onSend', async (request, reply) => {
    if (!request.login || reply.statusCode >= 400 || !mayWrite(request)) return;
    // The write is committed, so the answer must say so even if the mark is lost.
    await readers.marks
      .record(callerName(request.login.caller))
      .catch((err: unknown) => request.log.warn({ err }, 'a write was not marked, so a replica may hide it briefly'));
  });
  return readers;
}

function mayWrite({ method, routeOptions }: FastifyRequest): boolean {
  const { access } = routeOptions.config;
  const scope = typeof access === 'object' ? access.scope : undefined;
  return scope === undefined ? method !== 'GET' && method !== 'HEAD' : scope === 'write';
}
