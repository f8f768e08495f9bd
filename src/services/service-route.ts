import type { FastifyReply, FastifyRequest } from 'fastify';
import { callerOf } from '../auth/current-caller.js';
import type { Catalog } from '../catalog/catalog.js';
import type { EntityModel } from '../catalog/model.js';
import { may } from '../catalog/permissions.js';
import { message, Problem } from '../platform/errors/problem.js';
import { pathOf } from '../platform/http/request-path.js';

/** The entity that a route's `:service` names. One that the caller may not read is as absent as one that does not exist. */
export function serviceEntity(catalog: Catalog, request: FastifyRequest): EntityModel {
  const entity = catalog.find((request.params as { service: string }).service);
  if (!entity || !may(entity, 'read', callerOf(request).roles)) throw noSuchRoute(request);
  return entity;
}

export function noSuchRoute(request: FastifyRequest): Problem {
  return new Problem('notFound', message('http.noRoute', { method: request.method, path: pathOf(request) }));
}

export function sendJson(reply: FastifyReply, text: string): void {
  void reply.type('application/json; charset=utf-8').send(text);
}
