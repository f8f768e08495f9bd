import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { realm } from '../../platform/http/realm.js';
import { toProblem } from '../../platform/http/to-problem.js';
import { OAuthError } from './oauth-error.js';

/** Under /oauth every error has the OAuth body, whatever raised it. */
@Catch()
export class OAuthErrorFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    answer(error, host.switchToHttp().getRequest(), host.switchToHttp().getResponse());
  }
}

/** A body that cannot be read fails before Nest, and so before the filter, sees the request. */
export function answerEarlyErrors(route: RouteOptions): void {
  if (route.url.startsWith('/oauth/')) route.errorHandler = answer;
}

function answer(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const { status, code, message, headers } = error instanceof OAuthError ? error : translate(error, request);
  if (status === 401) void reply.header('www-authenticate', `Basic ${realm}`);
  void reply.status(status).headers(headers).send({ error: code, error_description: message });
}

function translate(error: unknown, request: FastifyRequest): OAuthError {
  const { status, details } = toProblem(error, request);
  const retry = { 'retry-after': String(details.retryAfterSeconds) };
  switch (status) {
    case 429:
      return new OAuthError('too_many_requests', 'Too many failed attempts. Try again later.', status, retry);
    case 503:
      request.log.warn({ err: error }, 'request refused');
      return new OAuthError('temporarily_unavailable', 'The server is busy. Try again shortly.', status, retry);
    case 500:
      request.log.error({ err: error }, 'request refused');
      return new OAuthError('server_error', `The server failed on request ${request.id}.`, status);
    case 413:
      return new OAuthError('invalid_request', 'The body is too large.', status);
    default:
      return new OAuthError('invalid_request', 'The body must be application/x-www-form-urlencoded.');
  }
}
