import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { message, Problem } from '../errors/problem.js';

/** Counts the requests being served, so that a stop can wait for them, also inside someone else's HTTP server. */
export class RunningRequests {
  count = 0;
  private stopping = false;

  constructor(private readonly server: FastifyInstance) {
    const finished = (): void => void this.count--;
    server.addHook('onRequest', (_request, reply, done) => {
      // A host server may hand over a request whose client has already left.
      if (!reply.raw.closed) {
        this.count++;
        reply.raw.on('close', finished);
      }
      done(this.stopping ? refusal() : undefined);
    });
  }

  /** Takes no new request, and gives the running ones this long. Returns the number that it had to cut off. */
  async finish(seconds: number): Promise<number> {
    this.stopping = true;
    const { server } = this.server;
    if (server.listening) server.close();
    const deadline = performance.now() + seconds * 1000;
    while (this.count > 0 && performance.now() < deadline) await sleep(10);
    const cutOff = this.count;
    server.closeAllConnections();
    return cutOff;
  }
}

function refusal(): Problem {
  return new Problem('unavailable', message('http.stopping'), {
    retryAfterSeconds: 1,
    headers: { connection: 'close' },
  });
}
