import { connect, type Socket } from 'node:net';

export interface Call {
  readonly path: string;
  /** Makes it a POST of this as JSON. */
  readonly body?: unknown;
  readonly token?: string;
}

/** Ahead of time, so that the sending costs the load generator next to nothing. */
export function encode({ path, body, token }: Call): Buffer {
  const json = body === undefined ? '' : JSON.stringify(body);
  const lines = [
    `${json ? 'POST' : 'GET'} ${path} HTTP/1.1`,
    'host: 127.0.0.1',
    ...(token ? [`authorization: Bearer ${token}`] : []),
    ...(json ? ['content-type: application/json', `content-length: ${Buffer.byteLength(json)}`] : []),
  ];
  return Buffer.from(`${lines.join('\r\n')}\r\n\r\n${json}`);
}

/**
 * One keep-alive connection to loopback, with one request at a time. The load shares its cores with the servers, so
 * the cost of a full HTTP client would be added to each of them, and would bring their figures closer than they are.
 */
export class Connection {
  private readonly socket: Socket;
  private chunks: Buffer[] = [];
  private received = 0;
  private head?: { readonly status: string; readonly start: number; readonly end: number };
  private waiting?: { resolve(body: Buffer): void; reject(error: Error): void };

  constructor(port: number) {
    this.socket = connect({ port, host: '127.0.0.1', noDelay: true })
      .on('data', (chunk) => this.receive(chunk))
      .on('error', (error) => this.waiting?.reject(error))
      .on('close', () => this.waiting?.reject(new Error('The server closed the connection.')));
  }

  /** The body of the answer. Any status but 200 is an error. */
  send(request: Buffer): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      this.waiting = { resolve, reject };
      this.socket.write(request, (error) => error && reject(error));
    });
  }

  get isOpen(): boolean {
    return this.socket.writable;
  }

  close(): void {
    this.socket.destroy();
  }

  private receive(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.received += chunk.length;
    if (this.head && this.received < this.head.end) return;
    const bytes = this.chunks.length === 1 ? chunk : Buffer.concat(this.chunks);
    if (!this.head) {
      const blankLine = bytes.indexOf('\r\n\r\n');
      if (blankLine < 0) return;
      const text = bytes.toString('latin1', 0, blankLine);
      const length = /\ncontent-length: (\d+)/i.exec(text)?.[1];
      if (length === undefined) return this.waiting?.reject(new Error(`An answer has no length: ${text}`));
      this.head = { status: text.slice(9, 12), start: blankLine + 4, end: blankLine + 4 + Number(length) };
      if (this.received < this.head.end) return;
    }
    const { status, start } = this.head;
    [this.chunks, this.received, this.head] = [[], 0, undefined];
    if (status === '200') this.waiting?.resolve(bytes.subarray(start));
    else this.waiting?.reject(new Error(`Status ${status}: ${bytes.toString('utf8', start, start + 500)}`));
  }
}

export const connectionCount = 16;

/** Runs `work` on each of the connections at once. */
export async function onConnections(port: number, work: (connection: Connection) => Promise<void>): Promise<void> {
  const connections = Array.from({ length: connectionCount }, () => new Connection(port));
  try {
    await Promise.all(connections.map(work));
  } finally {
    for (const connection of connections) connection.close();
  }
}
