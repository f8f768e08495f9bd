import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const SIGNALS = ['SIGINT', 'SIGTERM'];
const LOCK_FILE = 'dist/.lock';
const tools = {
  eslint: 'eslint/bin/eslint.js',
  prettier: 'prettier/bin/prettier.cjs',
  tsc: 'typescript/bin/tsc',
  vite: 'vite/bin/vite.js',
};

/** For installing and building: stdout is kept for the job itself, whose output may be piped. */
export const toStderr = ['ignore', 2, 2];

export class CommandFailed extends Error {
  constructor(command, exitCode) {
    super(`${command} failed`);
    this.exitCode = exitCode ?? 1;
  }
}

export async function run(command, args, options) {
  const child = spawn(command, args, { stdio: 'inherit', ...options });
  const passOn = (signal) => child.kill(signal);
  for (const signal of SIGNALS) process.on(signal, passOn);
  const [exitCode] = await once(child, 'exit');
  for (const signal of SIGNALS) process.off(signal, passOn);
  if (exitCode !== 0) throw new CommandFailed(command, exitCode);
}

export const runNode = (args, options) => run(process.execPath, args, options);
export const runTool = (tool, args, options) => runNode([`node_modules/${tools[tool]}`, ...args], options);

export function readIfPresent(file) {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    if (error.code === 'ENOENT') return undefined;
    throw error;
  }
}

/** Two commands in two terminals must not install or build over each other. A dead holder's lock is taken over. */
export async function exclusively(work) {
  mkdirSync('dist', { recursive: true });
  while (!takeLock()) await sleep(200);
  try {
    await work();
  } finally {
    rmSync(LOCK_FILE, { force: true });
  }
}

function takeLock() {
  try {
    writeFileSync(LOCK_FILE, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (error.code !== 'EEXIST') throw error;
    if (!isAnotherProcess(Number(readIfPresent(LOCK_FILE)))) rmSync(LOCK_FILE, { force: true });
    return false;
  }
}

function isAnotherProcess(pid) {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}
