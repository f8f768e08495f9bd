import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyRequest, RouteShorthandOptions } from 'fastify';
import { anonymousCaller, type Caller } from '../../auth/caller.js';
import { callerOf } from '../../auth/current-caller.js';
import { networkOf } from '../../auth/guessing/network.js';
import { visitOf } from '../../auth/visit.js';
import { Catalog } from '../../catalog/catalog.js';
import { may } from '../../catalog/permissions.js';
import { Database } from '../../platform/database/database.js';
import type { Transaction } from '../../platform/database/transaction.js';
import { message, Problem } from '../../platform/errors/problem.js';
import { validated } from '../../platform/errors/validation.js';
import { sendJson } from '../../platform/http/send-json.js';
import { ChangeLog } from '../change-log/change-log.js';
import { Changes } from '../changes.js';
import { Mutations } from '../mutate/mutations.js';
import { ServiceRegistry, type ServiceMethod } from '../registry.js';
import { noSuchRoute } from '../service-route.js';
import { PublicThrottle } from './public-throttle.js';
import { methodAnswer } from './method-answer.js';

/** Gives each of the application's methods a route of its own, so that the gate knows the scope that it needs. */
@Injectable()
export class MethodRoutes implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly registry: ServiceRegistry,
    private readonly catalog: Catalog,
    private readonly database: Database,
    private readonly changes: Changes,
    private readonly changeLog: ChangeLog,
    private readonly mutations: Mutations,
    private readonly throttle: PublicThrottle,
  ) {}

  onModuleInit(): void {
    const fastify = this.host.httpAdapter.getInstance<FastifyInstance>();
    for (const method of this.registry.methods) {
      fastify.post(`/api/${method.service}/${method.name}`, this.routeOptions(method), async (request, reply) => {
        sendJson(reply, await this.call(method, request));
        return reply;
      });
    }
  }

  private routeOptions(method: ServiceMethod): RouteShorthandOptions {
    if (!method.public) return { config: { access: { scope: method.changing ? 'write' : 'read' } } };
    return {
      config: { access: 'public', refusesOtherOrigins: true },
      // This runs before the body is read, so a refused call costs little and a faulty one counts too.
      onRequest: (request) => this.throttle.admit(method, networkOf(visitOf(request).address)),
    };
  }

  private callerWithRole({ service, roles }: ServiceMethod, request: FastifyRequest): Caller {
    const caller = callerOf(request);
    if (!roles.some((role) => caller.roles.includes(role))) {
      const entity = this.catalog.find(service);
      if (entity && !may(entity, 'read', caller.roles)) throw noSuchRoute(request);
      throw new Problem('forbidden', message('auth.roleRequired', { roles: roles.join(', ') }));
    }
    return caller;
  }

  private call(method: ServiceMethod, request: FastifyRequest): Promise<string> {
    const { service, name, isolation } = method;
    const caller = method.public ? anonymousCaller : this.callerWithRole(method, request);
    const body = request.body ?? {};
    const input = validated(method.input, body);
    const work = async (transaction: Transaction): Promise<string> => {
      const result = await method.call(input, this.mutations.contextFor(caller, transaction));
      return methodAnswer(result, method.output);
    };
    if (!method.changing) {
      const readOnly = (transaction: Transaction): Promise<string> =>
        transaction.query('set transaction read only').then(() => work(transaction));
      return this.database.transaction(readOnly, { isolation, retry: true });
    }
    const network = method.public ? networkOf(visitOf(request).address) : undefined;
    const idempotency = { key: request.headers['idempotency-key'], request: [service, name, body], network };
    return this.changes.run({ caller, idempotency, isolation }, (transaction) =>
      this.changeLog.watch(transaction, () => work(transaction)),
    );
  }
}
