import type { FastifyBaseLogger, FastifyRequest } from 'fastify';

/** Where a request came from, for the throttle, the list of logins and the log. */
export interface Visit {
  readonly address: string;
  readonly userAgent: string | null;
  readonly log: FastifyBaseLogger;
}

export function visitOf(request: FastifyRequest): Visit {
  // A socket that has closed has no address, whatever the type says.
  const address = (request.ip as string | undefined)?.slice(0, 64) ?? 'unknown';
  return {
    address,
    userAgent: request.headers['user-agent']?.slice(0, 300) ?? null,
    log: request.log.child({ address }),
  };
}
