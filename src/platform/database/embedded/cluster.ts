import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { StartupError } from '../../errors/startup-error.js';
import { type Account, handOver } from './account.js';
import type { Binaries } from './binaries/find-binaries.js';
import { publishFolder } from './publish-folder.js';
import { serverEnvironment } from './server-environment.js';

export const superuser = 'keelson';
const passwordFile = 'keelson.password';

export interface Cluster {
  readonly folder: string;
  readonly database: string;
  /** False for a throw-away cluster, which need not survive a power cut. */
  readonly lasting: boolean;
  readonly binaries: Binaries;
  readonly account: Account;
  /** Ends the creation of the cluster, which then fails and leaves no draft. */
  readonly stop?: AbortSignal;
}

/** Undefined where there is no cluster yet. */
export function majorVersionOf(folder: string): number | undefined {
  if (!existsSync(folder)) return undefined;
  const file = join(folder, 'PG_VERSION');
  const version = parseInt(readFileSync(file, 'utf8'));
  if (Number.isNaN(version))
    throw new StartupError(`${file} names no version: restore it, or choose another DATA_DIR.`);
  return version;
}

/** Creates the cluster if it is missing, and returns its password. */
export async function prepareCluster(cluster: Cluster): Promise<string> {
  const { folder, account, binaries } = cluster;
  if (!existsSync(folder)) await createCluster(cluster);
  if (majorVersionOf(folder) !== parseInt(binaries.version)) {
    throw new StartupError(`Another start has just created ${folder} with another version of PostgreSQL: start again.`);
  }
  // A copy or a restored backup has its copier's owner and mode, which PostgreSQL refuses.
  if (statSync(folder).uid === 0) handOver(account, folder);
  chmodSync(folder, 0o700);
  return readFileSync(join(folder, passwordFile), 'utf8');
}

/** Builds it under another name, so that neither a kill nor a second start can meet half a cluster. */
async function createCluster(cluster: Cluster): Promise<void> {
  const workshop = mkdtempSync(`${cluster.folder}-draft-`);
  const [draft, password] = [join(workshop, 'data'), join(workshop, passwordFile)];
  try {
    writeFileSync(password, randomBytes(24).toString('hex'), { mode: 0o600 });
    handOver(cluster.account, workshop);
    const access = [`--username=${superuser}`, `--pwfile=${password}`, '--auth=scram-sha-256'];
    const locale = ['--encoding=UTF8', '--locale=C', '--locale-provider=icu', '--icu-locale=und'];
    await run(cluster, workshop, 'initdb', ['-D', draft, '--no-sync', ...access, ...locale]);
    const single = ['--single', '-F', '-D', draft, '-c', 'exit_on_error=on', 'postgres'];
    await run(cluster, workshop, 'postgres', single, `create database ${cluster.database}\n`);
    if (cluster.lasting) await run(cluster, workshop, 'initdb', ['-D', draft, '--sync-only']);
    renameSync(password, join(draft, passwordFile));
    publishFolder(draft, cluster.folder);
  } finally {
    rmSync(workshop, { recursive: true, force: true });
  }
}

async function run(cluster: Cluster, cwd: string, program: string, args: string[], input = ''): Promise<void> {
  cluster.stop?.throwIfAborted();
  const child = spawn(join(cluster.binaries.folder, program), args, {
    ...cluster.account,
    cwd,
    env: serverEnvironment(),
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  // A program that fails before it reads is reported by its exit code.
  child.stdin.on('error', () => undefined).end(input);
  // The `signal` option of spawn would report the end while the program is still writing to the draft.
  const kill = (): void => void child.kill();
  cluster.stop?.addEventListener('abort', kill);
  const [complaint] = await Promise.all([text(child.stderr), once(child, 'close')]);
  cluster.stop?.removeEventListener('abort', kill);
  if (child.exitCode !== 0) {
    throw new StartupError(`The embedded PostgreSQL could not be set up (${program}): ${complaint.trim()}`);
  }
}
