import type { FastifyReply } from 'fastify';

/**
 * For a busy route, with `@Res()`. When a handler returns its answer, Nest puts the request and the answer in a WeakMap,
 * which only a full garbage collection clears: under load, that cost some 60 MB and long pauses.
 */
export function sendJson(reply: FastifyReply, text: string): void {
  void reply.type('application/json; charset=utf-8').send(text);
}
