import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../../errors/startup-error.js';
import { accountFor } from './account.js';
import { findBinaries } from './binaries.js';
import { type Cluster, prepareCluster, superuser } from './cluster.js';
import { clusterIn, lastingFolder, throwAwayFolder } from './data-folder.js';
import { takeLease } from './lease.js';

export interface EmbeddedPostgres {
  readonly url: string;
  /** Where the data really is, which for root may not be the folder asked for. */
  readonly dataDir: string;
  /** The server itself stops when the last process that uses it has called this, or has died. */
  stop(): Promise<void>;
}

/** Starts a real PostgreSQL on `dataDir`, or joins the one that runs there. With `null` the data is thrown away. */
export async function startEmbeddedPostgres({ dataDir }: { dataDir: string | null }): Promise<EmbeddedPostgres> {
  try {
    return await start(dataDir === null ? throwAwayFolder() : lastingFolder(dataDir), dataDir !== null);
  } catch (error) {
    const { syscall, message } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    throw new StartupError(`The embedded PostgreSQL cannot use its files (${message}): check DATA_DIR.`, {
      cause: error,
    });
  }
}

async function start(home: string, lasting: boolean): Promise<EmbeddedPostgres> {
  const folder = clusterIn(home);
  const account = accountFor(folder);
  const database = lasting ? 'keelson' : 'keelson_test';
  const cluster: Cluster = { folder, database, lasting, account, binaries: findBinaries(account) };
  const password = await prepareCluster(cluster);
  const lease = await takeLease(home, cluster);
  const url = `postgres://${superuser}:${password}@127.0.0.1:${lease.port}/${database}`;
  writeFileSync(join(home, 'url'), `${url}\n`, { mode: 0o600 });
  return { url, dataDir: home, stop: () => lease.release() };
}
