// Behind every npm script. It installs the packages if Keelson is not there yet, and leaves the rest to Keelson.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

process.chdir(`${import.meta.dirname}/..`);

// npm writes .package-lock.json only when an install has finished.
const isInstalled = () => existsSync('node_modules/.package-lock.json') && existsSync('node_modules/keelson');
// A command that installs keeps touching this file, so that one in another terminal waits for it.
const lock = 'dist/.lock';
const isLocked = () => Math.abs(Date.now() - statSync(lock, { throwIfNoEntry: false })?.mtimeMs) < 6000;

while (!isInstalled() && isLocked()) await sleep(200);
if (!isInstalled()) {
  mkdirSync('dist', { recursive: true });
  writeFileSync(lock, '');
  const heartbeat = setInterval(writeFileSync, 1000, lock, '');
  console.error('Installing packages...');
  rmSync('node_modules', { recursive: true, force: true });
  const args = ['install', '--package-lock', '--include=dev', '--include=optional', '--no-audit', '--no-fund'];
  const npm = spawn('npm', args, { stdio: ['ignore', 2, 2], shell: process.platform === 'win32' });
  const passOn = (signal) => npm.kill(signal);
  process.on('SIGINT', passOn).on('SIGTERM', passOn);
  const [exitCode] = await once(npm, 'exit');
  process.off('SIGINT', passOn).off('SIGTERM', passOn);
  clearInterval(heartbeat);
  rmSync(lock, { force: true });
  // A server that is told to stop exits with 0.
  if (npm.killed && process.argv[2] === 'start') process.exit(0);
  if (exitCode !== 0) process.exit(exitCode ?? 1);
}
await import('../node_modules/keelson/scripts/run.js');
