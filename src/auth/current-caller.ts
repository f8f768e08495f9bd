import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { Caller } from './caller.js';

/** A caller, and the login (a row of `keelson_logins`) that their session or token descends from. */
export interface Login {
  readonly id: string;
  /** The stored hash of that session or token. */
  readonly tokenHash: string;
  readonly caller: Caller;
}

declare module 'fastify' {
  interface FastifyRequest {
    /** Set by the gate. Null on a public route. */
    login: Login | null;
  }
}

export function loginOf(request: FastifyRequest): Login {
  if (!request.login) throw new Error(`${request.routeOptions.url} is public, so it has no caller.`);
  return request.login;
}

export function callerOf(request: FastifyRequest): Caller {
  return loginOf(request).caller;
}

/** Gives a handler of a closed route its `Caller`. */
export const CurrentCaller = createParamDecorator((_: unknown, context: ExecutionContext): Caller =>
  callerOf(context.switchToHttp().getRequest<FastifyRequest>()),
);
