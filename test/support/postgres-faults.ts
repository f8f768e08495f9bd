import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { EmbeddedPostgres } from '../../src/platform/database/embedded/embedded-postgres.js';
import { runSql } from './database.js';

export function keeperPid(dataDir: string): number {
  const claim = readdirSync(dataDir).find((name) => /^keeper-\d+\.json$/.test(name));
  return JSON.parse(readFileSync(join(dataDir, String(claim)), 'utf8')).pid;
}

export function postmasterPid(dataDir: string): number {
  return parseInt(readFileSync(join(dataDir, 'postgres/postmaster.pid'), 'utf8'));
}

function signal(pids: number[], name: NodeJS.Signals) {
  for (const pid of pids) {
    try {
      process.kill(pid, name);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  }
}

async function processesOf({ url, dataDir }: EmbeddedPostgres): Promise<number[]> {
  const rows = await runSql(url, 'select pid from pg_stat_activity where pid <> pg_backend_pid()');
  return [postmasterPid(dataDir), ...rows.map(({ pid }) => pid)];
}

/** kill -9 of every process of the test's own server. It stays away until the returned function is called. */
export async function crash(server: EmbeddedPostgres) {
  const keeper = [keeperPid(server.dataDir)];
  signal(keeper, 'SIGSTOP');
  signal(await processesOf(server), 'SIGKILL');
  return () => signal(keeper, 'SIGCONT');
}

/** The server neither answers nor hangs up, as behind a cut cable, until the returned function is called. */
export async function freeze(server: EmbeddedPostgres) {
  const pids = await processesOf(server);
  signal(pids, 'SIGSTOP');
  return () => signal(pids, 'SIGCONT');
}
