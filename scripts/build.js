import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { filesUnder, readIfPresent } from './files.js';
import { ensureInstalled } from './install.js';
import { exclusively } from './lock.js';
import { runNode, runTool, toStderr } from './processes.js';
import { packageFile } from './roots.js';

/** Present while the type declarations in dist/ are those of the built server. */
const declarationsStamp = 'dist/.declarations';

const targets = [
  {
    name: 'server',
    project: 'tsconfig.json',
    inputs: ['src', 'tsconfig.json', 'package-lock.json'],
    output: 'dist/main.js',
    build: () => {
      rmSync(declarationsStamp, { force: true });
      return runNode([packageFile('scripts/transpile.js')], { stdio: toStderr });
    },
  },
  {
    name: 'console',
    project: 'web/vite.config.ts',
    inputs: ['web', 'src/query/syntax', 'src/platform/errors', 'locales', 'package-lock.json'],
    output: 'dist/web',
    build: () =>
      runTool('vite', ['build', '--config', 'web/vite.config.ts', '--logLevel', 'warn'], {
        stdio: toStderr,
        env: { ...process.env, NODE_ENV: 'production' },
      }),
  },
];

/** By content, since git and file copies give no dependable times. */
function fingerprint({ inputs }) {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap(filesUnder)) hash.update(`${file}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

const stampOf = (target) => `dist/.${target.name}-inputs`;

function isStale(target) {
  // An application may do without the console.
  if (!existsSync(target.project)) return false;
  return !existsSync(target.output) || readIfPresent(stampOf(target)) !== fingerprint(target);
}

export async function ensureBuilt() {
  if (!targets.some(isStale)) return;
  await ensureInstalled({ tools: true });
  await exclusively(async () => {
    for (const target of targets.filter(isStale)) {
      console.error(`Building the ${target.name}...`);
      const inputs = fingerprint(target);
      rmSync(stampOf(target), { force: true });
      await target.build();
      writeFileSync(stampOf(target), inputs);
    }
  });
}

/** A package also carries its types. They are written once for each build, so one pack cannot spoil another's files. */
export async function buildPackage() {
  await ensureInstalled({ tools: true });
  await ensureBuilt();
  await exclusively(async () => {
    if (existsSync(declarationsStamp)) return;
    await runTool('tsc', ['--noCheck', '--emitDeclarationOnly'], { stdio: toStderr });
    writeFileSync(declarationsStamp, '');
  });
}
