// Behind every npm script: installs and builds what is missing or stale, then does the job.
// It runs before any package is installed, so it and its modules use only Node's own.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildPackage, ensureBuilt } from './build.js';
import { develop } from './develop.js';
import { ensureInstalled, isInstalled } from './install.js';
import { CommandFailed, runNode, runTool } from './processes.js';

const [job, ...args] = process.argv.slice(2);

/** In this very process, so that signals need no passing on. */
async function keelson(...commandLine) {
  await ensureBuilt();
  await ensureInstalled({ tools: false });
  process.argv.splice(2, Infinity, ...commandLine);
  await import('../bin/keelson.js');
}

async function ensureEverything() {
  await ensureInstalled({ tools: true });
  await ensureBuilt();
}

async function jest(...options) {
  await ensureEverything();
  // The settings of a developer's shell are for their own server, not for those that the tests start.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(KEELSON_.*|DATABASE_URL|DATA_DIR|ENV|HOST|PORT)$/.test(name),
  );
  const flags = ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning'];
  await runNode([...flags, 'node_modules/jest/bin/jest.js', ...options, ...args], {
    env: { ...Object.fromEntries(inherited), NODE_ENV: 'test' },
  });
}

async function check() {
  await ensureEverything();
  await runTool('prettier', ['--check', '--log-level', 'warn', '.']);
  await runTool('eslint', ['--max-warnings', '0', '.']);
  // The benchmark imports the built application, so it needs the declarations beside that.
  await runTool('tsc', ['--emitDeclarationOnly']);
  for (const project of ['web', 'bench'].filter((folder) => existsSync(`${folder}/tsconfig.json`))) {
    await runTool('tsc', ['--noEmit', '--project', project]);
  }
  console.log('Format, lint and types are in order.');
}

const jobs = {
  start: () => keelson('serve', ...args),
  keelson: () => keelson(...args),
  dev: () => develop(args),
  build: ensureBuilt,
  // npm runs this before it packs, for an install from git, and after any install in the checkout, ours included.
  prepare: () => !process.env.KEELSON_INSTALLING && isInstalled({ tools: true }) && buildPackage(),
  prepack: () => ensureInstalled({ tools: true }),
  test: () => jest(),
  'test:browser': () => jest('--config=test/jest.browser.config.js', '--runInBand'),
  'test:system': () => jest('--config=test/jest.system.config.js', '--runInBand'),
  check,
  bench: () => ensureEverything().then(() => runNode(['bench/main.js', ...args])),
};

function refuse(reason) {
  console.error(reason);
  process.exit(1);
}

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19))
  refuse(`Node 20.19 or later is needed, and this is ${process.version}.`);
if (!Object.hasOwn(jobs, job)) refuse(`Usage: node scripts/run.js ${Object.keys(jobs).join(' | ')}`);

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
try {
  await jobs[job]();
} catch (error) {
  if (!(error instanceof CommandFailed)) throw error;
  // The command has already said what is wrong.
  process.exitCode = error.exitCode;
}
