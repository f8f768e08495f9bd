import { randomBytes } from 'node:crypto';
import { chmodSync, existsSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StartupError } from '../../errors/startup-error.js';
import { accountFor, canReach, makeReachableFolder, systemFolder } from './account.js';

const noteName = 'moved-to';

export function clusterIn(folder: string): string {
  return join(folder, 'postgres');
}

/** Where the cluster of a lasting folder is, or will be unless it has to move. It creates nothing. */
export function clusterFor(wanted: string): string {
  const note = join(wanted, noteName);
  return clusterIn(existsSync(note) ? readFileSync(note, 'utf8').trim() : wanted);
}

export function throwAwayFolder(): string {
  const account = accountFor();
  const folder = mkdtempSync(join(canReach(account, tmpdir()) ? tmpdir() : systemFolder(account), 'keelson-db-'));
  chmodSync(folder, 0o711);
  return realpathSync(folder);
}

/**
 * The folder asked for, unless PostgreSQL's account cannot reach it. Then it only holds a note of where the data is,
 * so that moving it keeps the data and deleting it starts afresh.
 */
export function lastingFolder(wanted: string): string {
  makeReachableFolder(wanted);
  const folder = realpathSync(wanted);
  const note = join(folder, noteName);
  if (!existsSync(note)) {
    const account = accountFor(clusterIn(folder));
    if (canReach(account, folder)) return folder;
    if (existsSync(clusterIn(folder))) {
      throw new StartupError(
        `PostgreSQL cannot run as root, and no other user can reach ${folder}: move that folder and set DATA_DIR.`,
      );
    }
    writeOnce(note, `${join(systemFolder(account), `data-${randomBytes(6).toString('hex')}`)}\n`);
  }
  const moved = readFileSync(note, 'utf8').trim();
  makeReachableFolder(moved);
  return realpathSync(moved);
}

function writeOnce(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    if (!existsSync(file)) throw error;
  }
}
