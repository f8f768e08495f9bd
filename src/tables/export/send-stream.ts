import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';

/** This much of a file is made before its status is sent, so that an early failure is an ordinary error. */
const HELD_BACK = 64 * 1024;

type Chunk = string | Buffer;

/**
 * Sends chunks as fast as the client takes them. Once the first has left, a failure can only be shown by breaking the
 * connection. It is reset, since a proxy that speaks HTTP/1.0 would take a plain close for the end of the file.
 */
export async function sendStream(
  reply: FastifyReply,
  chunks: AsyncGenerator<Chunk>,
  headers: Record<string, string>,
  stallSeconds: number,
): Promise<void> {
  const start: Buffer[] = [];
  for (let size = 0; size < HELD_BACK;) {
    const next = await chunks.next();
    if (next.done) return reply.headers(headers).send(Buffer.concat(start));
    start.push(Buffer.from(next.value));
    size += next.value.length;
  }

  const { socket } = reply.request.raw;
  const breakOff = (error: unknown): void => {
    if (socket.destroyed) return;
    reply.log.warn({ err: error }, 'export broken off');
    // Only a TCP socket can be reset, and only that kind has a remote port and no encryption of its own.
    if (socket.remotePort === undefined || 'encrypted' in socket) socket.destroy();
    else socket.resetAndDestroy();
  };
  async function* watched(): AsyncGenerator<Chunk> {
    let stall: NodeJS.Timeout | undefined;
    try {
      for (let chunk: Chunk = Buffer.concat(start); ;) {
        stall = setTimeout(() => breakOff(new Error('The client has stopped reading.')), stallSeconds * 1000);
        yield chunk;
        clearTimeout(stall);
        const next = await chunks.next();
        if (next.done) return;
        chunk = next.value;
      }
    } catch (error) {
      breakOff(error);
      throw error;
    } finally {
      clearTimeout(stall);
    }
  }

  const body = Readable.from(watched(), { objectMode: false });
  // Whichever way the answer ends, the cursor is closed.
  const release = (): void => void chunks.return(undefined).catch(() => undefined);
  if (socket.destroyed) release();
  else reply.raw.once('close', release);
  return reply.headers(headers).send(body);
}
