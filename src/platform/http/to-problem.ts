import { HttpException } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { isConnectionFailure, sqlState, unavailable } from '../database/failures.js';
import { message, Problem } from '../errors/problem.js';
import { pathOf } from './request-path.js';

/** Deadlocks and lock waits, a statement past its time, and a server that is read-only or short of disk or memory. */
const passingStates = /^(40001|40P01|55P03|57014|25006|53...)$/;

/** What the caller may be told about an error. Nothing of an unforeseen one gets through. */
export function toProblem(error: unknown, request: FastifyRequest): Problem {
  if (error instanceof Problem) return error;
  if (isConnectionFailure(error) || passingStates.test(sqlState(error) ?? '')) return unavailable(error);
  const status = statusOf(error);
  switch (status) {
    case 401:
      return new Problem('unauthorized', message('http.unauthorized'));
    case 403:
      return new Problem('forbidden', message('http.forbidden'));
    case 404:
      return new Problem('notFound', message('http.noRoute', { method: request.method, path: pathOf(request) }));
    case 413:
      return new Problem('tooLarge', message('http.tooLarge', { limit: request.routeOptions.bodyLimit }));
    case 415:
      return new Problem('validation', message('http.badContentType'));
    case 429:
      return new Problem('tooManyRequests', message('http.tooManyRequests'), { retryAfterSeconds: 1 });
    case 503:
      return unavailable(error);
    default:
      return status < 500
        ? new Problem('validation', message('http.badRequest'), { cause: error })
        : new Problem('internal', message('http.internal'), { cause: error });
  }
}

function statusOf(error: unknown): number {
  if (error instanceof HttpException) return error.getStatus();
  const { name, statusCode } = (error ?? {}) as { name?: string; statusCode?: number };
  return name === 'FastifyError' ? (statusCode ?? 500) : 500;
}
