import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { request, type IncomingMessage } from 'node:http';
import { createServer, type AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connection, encode, type Call } from './connection.js';
import type { Question, Usage } from './probe.js';

export interface Launch {
  readonly script: string;
  readonly args?: readonly string[];
  readonly nodeFlags?: readonly string[];
  readonly databaseUrl: string;
  readonly variables?: NodeJS.ProcessEnv;
  /** Takes standard output, so that logging has its real cost. */
  readonly logFile: string;
}

/** Without the settings of the developer's shell. */
export function environment(databaseUrl: string): NodeJS.ProcessEnv {
  const { PATH, SystemRoot } = process.env;
  return {
    PATH,
    SystemRoot,
    NODE_ENV: 'production',
    KEELSON_ENV_FILE: '',
    HOST: '127.0.0.1',
    DATABASE_URL: databaseUrl,
  };
}

/** A server under measurement, in a Node process of its own. */
export class Server {
  private connection?: Connection;

  private constructor(
    private readonly child: ChildProcess,
    readonly port: number,
  ) {}

  static async start({ script, args = [], nodeFlags = [], databaseUrl, variables, logFile }: Launch): Promise<Server> {
    const port = await freePort();
    const log = openSync(logFile, 'a');
    const child = fork(script, args, {
      env: { ...environment(databaseUrl), ...variables, PORT: String(port) },
      execArgv: ['--import', new URL('probe.js', import.meta.url).href, ...nodeFlags],
      stdio: ['ignore', log, 'inherit', 'ipc'],
    });
    closeSync(log);
    while (!(await answers(port))) {
      if (!child.connected) throw new Error(`${script} did not start.`);
      await sleep(50);
    }
    return new Server(child, port);
  }

  /** One call at a time, on a connection that is kept. */
  call(call: Call | Buffer): Promise<Buffer> {
    if (!this.connection?.isOpen) this.connection = new Connection(this.port);
    return this.connection.send(Buffer.isBuffer(call) ? call : encode(call));
  }

  async json<Answer>(call: Call): Promise<Answer> {
    return JSON.parse(String(await this.call(call))) as Answer;
  }

  /** A POST whose body or answer is a file. */
  async stream(path: string, token: string, body: string | Buffer): Promise<IncomingMessage> {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const sent = request(`http://127.0.0.1:${this.port}${path}`, { method: 'POST', headers }).end(body);
    const [answer] = (await once(sent, 'response')) as [IncomingMessage];
    if (answer.statusCode !== 200) throw new Error(`Status ${answer.statusCode}: ${await text(answer)}`);
    return answer;
  }

  async usage(question: Question = 'usage'): Promise<Usage> {
    this.child.send(question);
    const [usage] = await once(this.child, 'message');
    return usage as Usage;
  }

  async stop(): Promise<void> {
    this.connection?.close();
    if (!this.child.connected) return;
    this.child.disconnect();
    await once(this.child, 'exit');
  }
}

async function freePort(): Promise<number> {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address() as AddressInfo;
  await once(listener.close(), 'close');
  return port;
}

/** An open port is not enough, since Keelson tries its port out before it starts. */
function answers(port: number): Promise<boolean> {
  return fetch(`http://127.0.0.1:${port}/health/live`, { signal: AbortSignal.timeout(1000) }).then(
    () => true,
    () => false,
  );
}
