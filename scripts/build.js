import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureInstalled } from './install.js';
import { exclusively } from './lock.js';
import { readIfPresent, runTool, toStderr } from './processes.js';

const targets = [
  {
    name: 'server',
    project: 'tsconfig.json',
    inputs: ['src', 'tsconfig.json', 'package-lock.json'],
    output: 'dist/main.js',
    async build() {
      // Types are left to `npm run check` and the editor, which makes a start several times quicker.
      await runTool('tsc', ['--noCheck'], { stdio: toStderr });
      removeOrphans();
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

export function filesUnder(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [path] : [];
  const names = readdirSync(path).filter((name) => name !== 'node_modules' && !name.startsWith('.'));
  return names.sort().flatMap((name) => filesUnder(join(path, name)));
}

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

/** A deleted entity must leave dist/ too. The rest stays in place, since a running server may still load it. */
function removeOrphans() {
  for (const file of filesUnder('dist')) {
    const module = /^dist[\\/](?!web[\\/])(.*?)\.(js|js\.map|d\.ts)$/.exec(file)?.[1];
    if (module !== undefined && !existsSync(`src/${module}.ts`)) rmSync(file);
  }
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
