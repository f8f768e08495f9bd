import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { programIn } from './inspect.js';
import type { Machine } from './machine.js';

/** The folders of the machine's own PostgreSQL servers: those on the PATH in its order, then Debian's, newest first. */
export function installedFolders({ path, debianFolder }: Machine): string[] {
  const debianVersions = existsSync(debianFolder) ? readdirSync(debianFolder) : [];
  const debian = debianVersions
    .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
    .map((version) => join(debianFolder, version, 'bin'));
  const servers = [...path, ...debian].map((folder) => programIn(folder, 'postgres')).filter(existsSync);
  // The PATH often holds only a link, while initdb and pg_ctl lie beside the program itself.
  return [...new Set(servers.map((server) => dirname(realpathSync(server))))];
}
