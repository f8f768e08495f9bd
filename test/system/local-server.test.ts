import { rmSync } from 'node:fs';
import { accountFor } from '../../src/platform/database/embedded/account.js';
import { condaForgeFolder, condaVersion } from '../../src/platform/database/embedded/binaries/conda-forge.js';
import { thisMachine } from '../../src/platform/database/embedded/binaries/machine.js';
import { npmCopyFolder } from '../../src/platform/database/embedded/binaries/npm-copy.js';
import { startEmbeddedPostgres } from '../../src/platform/database/embedded/embedded-postgres.js';
import { runSql } from '../support/database.js';
import { keelson, scratchFolder, stopProcesses } from '../support/server-process.js';

const dataDir = scratchFolder();
const machine = thisMachine(accountFor());

afterAll(async () => {
  await stopProcesses();
  rmSync(dataDir, { recursive: true });
});

test("conda-forge's build opens data of the npm copy with sound indexes, though it sorts differently", async () => {
  const order = `select md5(string_agg(word, '' order by word)) as order from words`;
  const npm = await startEmbeddedPostgres({ dataDir, binDir: npmCopyFolder(machine) });
  const [npmOrder] = await runSql(
    npm.url,
    `create extension amcheck;
     create table words (word text primary key);
     insert into words select chr(code) from generate_series(32, 12000) code;
     ${order}`,
  );
  await npm.stop();

  const binDir = await condaForgeFolder(machine);
  const server = keelson(['serve'], { DATA_DIR: dataDir, KEELSON_DATABASE__BIN_DIR: binDir });
  await server.printed(/Keelson is at/);
  expect(server.output).toContain(`runs on PostgreSQL ${condaVersion} (database.binDir, ${binDir})`);

  const conda = await startEmbeddedPostgres({ dataDir });
  expect(await runSql(conda.url, order)).not.toEqual([npmOrder]);
  await expect(runSql(conda.url, `select bt_index_check('words_pkey', true)`)).resolves.toHaveLength(1);
  // Named zones come from files at the path where the build was installed.
  const inBerlin = `select ('2026-07-01 00:00Z'::timestamptz at time zone 'Europe/Berlin')::text as time`;
  expect(await runSql(conda.url, inBerlin)).toEqual([{ time: '2026-07-01 02:00:00' }]);
  await conda.stop();
});
