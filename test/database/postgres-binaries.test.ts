import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { binDirForTests, loadSettings } from '../../src/platform/config/load-settings.js';
import { accountFor } from '../../src/platform/database/embedded/account.js';
import { condaVersion } from '../../src/platform/database/embedded/binaries/conda-forge.js';
import { findBinaries, type Search } from '../../src/platform/database/embedded/binaries/find-binaries.js';
import { makeRunnable } from '../../src/platform/database/embedded/binaries/machine.js';
import { scratchFolder } from '../support/server-process.js';

// The programs here only tell their version. test/system/local-server.test.ts runs real ones.
const parent = scratchFolder();
const condaName = `conda-forge-postgresql-${condaVersion}-${process.arch}`;
let root: string;
const at = (...path: string[]) => join(root, ...path);

beforeEach(() => makeRunnable((root = mkdtempSync(join(parent, 'machine')))));
afterAll(() => rmSync(parent, { recursive: true }));

function script(file: string, text: string) {
  mkdirSync(dirname(at(file)), { recursive: true });
  writeFileSync(at(file), `#!/bin/sh\n${text}\n`);
  makeRunnable(root);
}

function postgres(folder: string, version: string) {
  for (const name of ['postgres', 'initdb', 'pg_ctl'])
    script(`${folder}/${name}`, `echo '${name} (PostgreSQL) ${version}'`);
}

/** It installs files that only their owner can read, and then runs `last`. */
function micromamba(last = '') {
  postgres('package/bin', condaVersion);
  script(
    'bin/micromamba',
    `echo "$@" >> '${at('calls')}'
    while [ "$1" != --prefix ]; do shift; done
    umask 077; cp -R '${at('package')}' "$2"; sleep 0.2; ${last}`,
  );
}

const calls = () => (existsSync(at('calls')) ? readFileSync(at('calls'), 'utf8').trim().split('\n') : []);
const dataOf = (majorVersion: number) => ({ data: { folder: '/data', majorVersion } });

function find(search: Partial<Search> = {}) {
  const places = { path: [at('bin')], debianFolder: at('debian'), cacheFolder: () => at('cache') };
  mkdirSync(at('cache'), { recursive: true, mode: 0o755 });
  return findBinaries({ machine: { account: accountFor(), ...places }, ...search });
}

test('takes the setting, the PATH, the newest of Debian, conda-forge and npm, in that order', async () => {
  postgres('named', '15.1');
  postgres('linked', '15.2');
  postgres('debian/9.6/bin', '9.6.24');
  postgres('debian/16/bin', '16.3');
  postgres('debian/17/bin', '17.4 (Debian 17.4-1)');
  micromamba();
  symlinkSync(at('linked/postgres'), at('bin/postgres'));

  expect(await find({ binDir: at('named') })).toEqual({
    source: 'database.binDir',
    version: '15.1',
    folder: at('named'),
  });
  expect(await find()).toEqual({ source: 'installed', version: '15.2', folder: at('linked') });
  rmSync(at('linked'), { recursive: true });
  expect(await find()).toMatchObject({ source: 'installed', version: '17.4' });
  expect(calls()).toEqual([]);
  for (const major of ['16', '17']) rmSync(at('debian', major), { recursive: true });
  expect(await find()).toMatchObject({ source: 'conda-forge', version: condaVersion });
  rmSync(at('bin/micromamba'));
  expect(await find()).toMatchObject({ source: 'npm', version: expect.stringMatching(/^18\./) });
});

test('takes only the major version of the data, and warns if that is not the one in the setting', async () => {
  postgres('named', '17.1');
  postgres('debian/15/bin', '15.3');
  postgres('debian/16/bin', '16.3');
  micromamba();
  const warnings: unknown[] = [];
  const log = { info: () => undefined, warn: (_: unknown, message?: string) => void warnings.push(message) };
  expect(await find({ binDir: at('named'), log, ...dataOf(15) })).toMatchObject({ version: '15.3' });
  expect(warnings).toEqual(['database.binDir does not fit the data']);
  expect(await find(dataOf(18))).toMatchObject({ source: 'conda-forge' });
});

test('where none fits, says what to install and what it found, and installs nothing', async () => {
  postgres('debian/15/bin', '15.3');
  micromamba();
  await expect(find(dataOf(16))).rejects.toThrow(
    /data of PostgreSQL 16.*postgresql-16.*\n {2}installed: .* is 15\n {2}conda-forge: .* is 18\n {2}npm: .* is 18$/,
  );
  expect([calls(), readdirSync(at('cache'))]).toEqual([[], []]);
});

test.each([
  ['lacks initdb', () => rmSync(at('bin/initdb'))],
  ['does not run', () => script('bin/postgres', 'echo "libicu is missing" >&2; exit 127')],
  ['older than 15', () => postgres('bin', '14.9')],
  ['without ICU', () => script('bin/initdb', 'echo "ICU is not supported in this build"')],
])('a PostgreSQL is refused in the setting and passed over on the PATH: %s', async (reason, spoil) => {
  postgres('bin', '17.1');
  postgres('debian/15/bin', '15.3');
  spoil();
  await expect(find({ binDir: at('bin') })).rejects.toThrow(new RegExp(`database.binDir cannot be used.*${reason}`));
  expect(await find()).toMatchObject({ version: '15.3' });
});

test("the setting starts from the application's folder, and reaches a test run whatever other sections there are", () => {
  const env = { KEELSON_DATABASE__BIN_DIR: 'pg/bin' };
  expect(loadSettings({ root, env }).database.binDir).toBe(at('pg/bin'));
  expect(binDirForTests({ root, env: {} })).toBeNull();
  mkdirSync(at('config'));
  writeFileSync(at('config/test.yaml'), '{ billing: { rate: 1 }, database: { binDir: /opt/pg } }');
  expect([binDirForTests({ root, env: {} }), binDirForTests({ root, env })]).toEqual(['/opt/pg', at('pg/bin')]);
});

describe('conda-forge', () => {
  test('is installed once by parallel starts, from that channel alone, for every user to run', async () => {
    micromamba();
    const found = [...(await Promise.all([find(), find(), find()])), await find()];
    expect(new Set(found.map(({ folder }) => folder)).size).toBe(1);
    expect(calls()).toEqual([
      expect.stringContaining(`--override-channels --channel conda-forge postgresql==${condaVersion}`),
    ]);
    expect(statSync(join(found[0].folder, 'postgres')).mode & 0o777).toBe(0o755);
  });

  test.each([
    ['fails', 'echo no network >&2; exit 1'],
    ['installs programs that do not run', 'echo exit 1 > "$2/bin/postgres"'],
  ])('gives way to npm if micromamba %s, and is tried again only later', async (_, last) => {
    micromamba(last);
    expect((await Promise.all([find(), find()])).map(({ source }) => source)).toEqual(['npm', 'npm']);
    expect(readdirSync(at('cache')).filter((name) => name.startsWith(condaName))).toEqual([`${condaName}.failed`]);
    expect(calls()).toHaveLength(1);
    micromamba();
    utimesSync(at('cache', `${condaName}.failed`), 1, 1);
    expect(await find()).toMatchObject({ source: 'conda-forge' });
  });

  test.each([
    ['another process', () => spawnSync('true').pid],
    ['an earlier process with this id', () => process.pid],
  ])('clears away the half-done installation of %s', async (_, pid) => {
    micromamba();
    const attempt = `${condaName}.0.${pid()}`;
    postgres(`cache/${attempt}/bin`, '18.0');
    symlinkSync(attempt, at('cache', `${condaName}.lock`));
    expect(await find()).toMatchObject({ source: 'conda-forge', version: condaVersion });
    expect(existsSync(at('cache', attempt))).toBe(false);
  });

  test('is installed again after its folder was deleted', async () => {
    micromamba();
    rmSync(dirname((await find()).folder), { recursive: true });
    expect(await find()).toMatchObject({ source: 'conda-forge' });
  });
});
