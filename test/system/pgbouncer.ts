import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { accountFor } from '../../src/platform/database/embedded/account.js';
import { runSql } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { freePort, Process } from '../support/server-process.js';

/** Starts PgBouncer in transaction mode, with so many connections to the database, and gives the URL through it. */
export async function startPgBouncer(databaseUrl: string, folder: string, poolSize: number) {
  const { hostname, port, username, password, pathname } = new URL(databaseUrl);
  const listenPort = await freePort();
  const settings = `
[databases]
app_test = host=${hostname} port=${port || 5432} dbname=${pathname.slice(1)} user=${username} password=${password || 'none'}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${listenPort}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = ${poolSize}
`;
  writeFileSync(join(folder, 'pgbouncer.ini'), settings, { mode: 0o644 });
  new Process('/usr/sbin/pgbouncer', ['pgbouncer.ini'], { ...accountFor(), cwd: folder });
  const url = `postgres://app@127.0.0.1:${listenPort}/app_test`;
  await eventually(() => runSql(url, 'select 1'));
  return url;
}
