import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../src/platform/package-root.js';
import { createTestDatabase, runSql } from '../support/database.js';
import { keelson, Process, scratchFolder, stopProcesses } from '../support/server-process.js';

const psql = (url: string, file: string) => new Process('psql', [url, '-Xf', file]).succeeded();

async function contents(url: string) {
  const tables = await runSql(url, `select tablename from pg_tables where schemaname = 'public' order by 1`);
  const names = tables.map(({ tablename }) => tablename).filter((name) => name !== 'keelson_migrations');
  const rows = await Promise.all(names.map((name) => runSql(url, `select t::text from ${name} t order by 1`)));
  const keys = await runSql(url, `select conname from pg_constraint where contype = 'f' order by 1`);
  return { names, rows, keys };
}

test('deploy/dump-rows.sql moves the embedded database to a server that prod has migrated', async () => {
  const [DATA_DIR, target] = [scratchFolder(), await createTestDatabase()];
  try {
    await keelson(['serve'], { DATA_DIR }).printed(/Keelson is at/);
    const embedded = readFileSync(join(DATA_DIR, 'url'), 'utf8').trim();
    const addUser = `insert into users (username, password) values ($1, 'none') returning user_id as id`;
    const [added] = await runSql(embedded, addUser, ['Jörg\t"\\.\n\\.\n:name']);

    await keelson(['migrate'], { DATABASE_URL: target.url }).succeeded();
    writeFileSync(join(DATA_DIR, 'rows.sql'), await psql(embedded, join(packageRoot, 'deploy/dump-rows.sql')));
    await psql(target.url, join(DATA_DIR, 'rows.sql'));

    expect(await contents(target.url)).toEqual(await contents(embedded));
    expect(await runSql(target.url, addUser, ['next'])).toEqual([{ id: added.id + 1 }]);
    expect(await keelson(['migrate'], { DATABASE_URL: target.url }).succeeded()).toContain('up to date');
  } finally {
    await stopProcesses();
    await target.drop();
    rmSync(DATA_DIR, { recursive: true });
  }
});
