import type { FastifyRequest } from 'fastify';
import { OAuthError } from './oauth-error.js';

/** The parameters of an OAuth request. One without a value counts as absent, and none may come twice (RFC 6749, 3.2). */
export class Parameters {
  private readonly values = new Map<string, string>();

  constructor(request: FastifyRequest, { withQuery }: { withQuery: boolean }) {
    const isForm = /^application\/x-www-form-urlencoded\b/i.test(request.headers['content-type'] ?? '');
    if (request.body !== undefined && !isForm) {
      throw new OAuthError('invalid_request', 'The body must be application/x-www-form-urlencoded.');
    }
    for (const source of [request.body, withQuery ? request.query : undefined]) {
      for (const [name, value] of Object.entries(source ?? {})) {
        if (value === '') continue;
        if (typeof value !== 'string' || this.values.has(name)) {
          throw new OAuthError('invalid_request', 'A parameter is given more than once.');
        }
        this.values.set(name, value);
      }
    }
  }

  optional(name: string): string | undefined {
    return this.values.get(name);
  }

  required(name: string): string {
    const value = this.values.get(name);
    if (value === undefined) throw new OAuthError('invalid_request', `The parameter ${name} is missing.`);
    return value;
  }
}
