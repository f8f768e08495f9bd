import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, realpathSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageRoot } from '../../src/platform/package-root.js';
import { HttpClient } from './http-client.js';

export interface ProcessOptions {
  env?: Record<string, string | undefined>;
  cwd?: string;
  uid?: number;
  gid?: number;
}

const running = new Set<Process>();

/** A real program, with everything that it has printed. */
export class Process {
  readonly child: ChildProcessWithoutNullStreams;
  /** Its exit code, or null after a signal, once it and its children have closed their output. */
  readonly ended: Promise<number | null>;
  stdout = '';
  stderr = '';

  constructor(command: string, args: string[], options: ProcessOptions = {}) {
    this.child = spawn(command, args, { ...options, env: { ...process.env, ...options.env } });
    this.child.stdout.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.child.stderr.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    running.add(this);
    this.ended = once(this.child, 'close').then(([code]) => (running.delete(this), code));
  }

  get output() {
    return this.stdout + this.stderr;
  }

  /** The first match in its output. Fails if it ends without one. */
  async printed(pattern: RegExp): Promise<RegExpExecArray> {
    for (;;) {
      const match = pattern.exec(this.output);
      if (match) return match;
      if (!running.has(this)) throw new Error(`It ended without printing ${pattern}:\n${this.output}`);
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }

  /** A client of the server, once that listens. */
  async client() {
    return new HttpClient((await this.printed(/"address":"(.*?)"/))[1]);
  }

  /** Its standard output. Fails unless it exits with 0. */
  async succeeded() {
    if ((await this.ended) !== 0) throw new Error(`${this.child.spawnargs.join(' ')} failed:\n${this.output}`);
    return this.stdout;
  }

  stop(signal: NodeJS.Signals = 'SIGTERM') {
    this.child.kill(signal);
    return this.ended;
  }
}

export async function stopProcesses() {
  await Promise.all([...running].map((left) => left.stop()));
}

/** The built command line, on a free port. The variables outweigh a developer's config/local.yaml. */
export function keelson(args: string[], env: ProcessOptions['env'] = {}) {
  return new Process(process.execPath, [join(packageRoot, 'scripts/run.js'), 'keelson', ...args], {
    env: { HOST: '127.0.0.1', PORT: '0', KEELSON_DATABASE__URL: env.DATABASE_URL ?? '', ...env },
  });
}

export async function logIn(server: HttpClient, username: string, password = username) {
  const client = { client_id: 'demo-client', client_secret: 'demo-client-secret' };
  const answer = await server.request('POST', '/oauth/token', {
    form: { grant_type: 'password', username, password, ...client },
  });
  if (answer.status !== 200) throw new Error(`${username} could not log in: ${answer.text}`);
  return server.with({ authorization: `Bearer ${answer.body.access_token}` });
}

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

/** With a space in its name, and open to the account that root lends to a server. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'keelson test ')));
  chmodSync(folder, 0o755);
  return folder;
}
