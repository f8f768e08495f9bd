import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Settings } from '../config/settings.js';
import { message, Problem } from '../errors/problem.js';
import { Slots } from '../slots.js';
import { endStream, streamKindOf } from './streamed-response.js';

/** Tracks the requests being served, so that a stop can wait for them, also inside someone else's HTTP server. */
export class RunningRequests {
  private readonly replies = new Slots<FastifyReply>();
  private stopping = false;

  constructor(private readonly server: FastifyInstance) {
    server.addHook('onRequest', (_request, reply, done) => {
      // A host server may hand over a request whose client has already left.
      if (!reply.raw.closed) reply.raw.once('close', this.replies.add(reply));
      done(this.stopping ? refusal() : undefined);
    });
  }

  /** The answers that have begun and may never end by themselves. */
  streams(): FastifyReply[] {
    return this.replies.values().filter((reply) => streamKindOf(reply.raw) !== undefined);
  }

  /** Takes no new request, ends the streams, and waits for the rest. Returns the number that it had to cut off. */
  async finish({ shutdownSeconds, streamShutdownSeconds }: Settings['server']): Promise<number> {
    this.stopping = true;
    const { server } = this.server;
    if (server.listening) server.close();
    const began = performance.now();
    const hasWaited = (seconds: number): boolean => performance.now() - began >= seconds * 1000;
    while (this.replies.size > 0 && !hasWaited(shutdownSeconds)) {
      for (const { raw } of this.streams()) {
        if (streamKindOf(raw) === 'events' || hasWaited(streamShutdownSeconds)) endStream(raw);
      }
      await sleep(10);
    }
    const cutOff = this.replies.size;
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
