import { existsSync } from 'node:fs';
import { readIfPresent } from './files.js';
import { exclusively } from './lock.js';
import { run, runNode, toStderr } from './processes.js';

const readJson = (file) => JSON.parse(readIfPresent(file) ?? '{}');

/** Compares the lock file with npm's record of node_modules, which npm writes only when an install has finished. */
export function isInstalled({ tools }) {
  const { dependencies, devDependencies } = readJson('package.json');
  const installed = readJson('node_modules/.package-lock.json').packages ?? {};
  const locked = Object.entries(readJson('package-lock.json').packages ?? {}).filter(
    ([path, { optional, devOptional, dev }]) => path !== '' && !optional && !devOptional && (tools || !dev),
  );
  return (
    Object.keys({ ...dependencies, ...(tools && devDependencies) }).every((name) =>
      existsSync(`node_modules/${name}`),
    ) && locked.every(([path, { version }]) => installed[path]?.version === version)
  );
}

/** `tools` are the development packages. A server that is already built runs without them. */
export async function ensureInstalled({ tools }) {
  if (isInstalled({ tools })) return;
  await exclusively(async () => {
    if (isInstalled({ tools })) return;
    console.error('Installing packages...');
    // `npm install` mends a finished install; only `npm ci` clears away an interrupted one.
    const afresh = existsSync('package-lock.json') && !existsSync('node_modules/.package-lock.json');
    const command = afresh ? ['ci'] : ['install', '--no-save'];
    // The last two undo what `npm pack --dry-run` and `npm install --global` pass down to their scripts.
    await npm([...command, '--include=dev', '--include=optional', '--no-audit', '--no-dry-run', '--no-global']);
  });
}

function npm(args) {
  const options = { stdio: toStderr, env: { ...process.env, KEELSON_INSTALLING: 'true' } };
  const script = process.env.npm_execpath;
  return script?.endsWith('npm-cli.js')
    ? runNode([script, ...args], options)
    : run('npm', args, { ...options, shell: process.platform === 'win32' });
}
