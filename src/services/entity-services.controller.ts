import { Controller, HttpCode, Post, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { callerOf } from '../auth/current-caller.js';
import { Catalog } from '../catalog/catalog.js';
import { validated } from '../platform/errors/validation.js';
import { Allow } from '../platform/http/access.js';
import { ExactNumbers } from '../platform/http/body.js';
import { sendJson } from '../platform/http/send-json.js';
import { Translator } from '../platform/i18n/translator.js';
import { Queries } from '../query/queries.js';
import { contextOf } from '../query/query.controller.js';
import { Changes } from './changes.js';
import { selectorQuery, selectorSchema } from './get/selector.js';
import type { Repeatable } from './idempotency.js';
import { failureProblem, fieldErrors, summary } from './mutate/failures.js';
import { Mutations, prepare } from './mutate/mutations.js';
import { stillReadable } from './mutate/repeated-answer.js';
import { mutateRequest } from './mutate/request.js';
import type { OperationFailure } from './mutate/write.js';
import { serviceEntity } from './service-route.js';

/** The two methods that every exposed entity has. */
@Controller('api/:service')
@ExactNumbers()
export class EntityServicesController {
  constructor(
    private readonly catalog: Catalog,
    private readonly queries: Queries,
    private readonly changes: Changes,
    private readonly mutations: Mutations,
    private readonly translator: Translator,
  ) {}

  @Post('get')
  @HttpCode(200)
  @Allow({ scope: 'read' })
  async get(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const entity = serviceEntity(this.catalog, request);
    const query = selectorQuery(entity.name, validated(selectorSchema, request.body ?? {}));
    const context = contextOf(request);
    const [entries, total] = await Promise.all([this.queries.json(context, query), this.queries.count(context, query)]);
    sendJson(reply, `{"entries":${entries},"totalNumEntries":${total}}`);
  }

  @Post('mutate')
  @HttpCode(200)
  async mutate(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const caller = callerOf(request);
    const entity = serviceEntity(this.catalog, request);
    const { operations, validateOnly, partialFailure } = validated(mutateRequest, request.body);
    const prepared = prepare(entity, operations, caller);
    const key = request.headers['idempotency-key'];
    // A repeated request has run already, even if the caller's rights would refuse it now.
    if (key === undefined && !partialFailure && prepared.failures.length > 0) throw failureProblem(prepared.failures);

    const language = this.translator.languageOf(request);
    const idempotency: Repeatable = {
      key,
      request: [entity.name, 'mutate', operations, !!partialFailure],
      review: (answer, lostRole, transaction) =>
        stillReadable({ caller, transaction, queries: this.queries }, entity, answer, lostRole),
    };
    const answer = await this.changes.run(
      { caller, validateOnly: !!validateOnly, idempotency },
      async (transaction) => {
        const { rows, failures } = await this.mutations.save(prepared, caller, transaction, !!partialFailure);
        const told = failures.map((failure) => this.tell(failure, language));
        return `{"value":[${rows.join()}]${partialFailure ? `,"partialFailureErrors":${JSON.stringify(told)}` : ''}}`;
      },
    );
    sendJson(partialFailure ? reply.header('content-language', language) : reply, answer);
  }

  private tell(failure: OperationFailure, language: string): object {
    const errors = fieldErrors(failure);
    return {
      index: failure.index,
      code: failure.code,
      detail: this.translator.translate(language, summary(errors)),
      errors: errors.map(({ path, code, message }) => ({
        path,
        code,
        detail: this.translator.translate(language, message),
      })),
    };
  }
}
