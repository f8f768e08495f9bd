import { mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const lockFile = 'dist/.lock';
const abandonedMilliseconds = 6000;

/**
 * Two commands in two terminals must not install or build over each other. The holder keeps touching the lock, so one
 * left by kill -9 is soon taken over.
 */
export async function exclusively(work) {
  while (!takeLock()) await sleep(200);
  const heartbeat = setInterval(touch, 1000, 'w');
  try {
    await work();
  } finally {
    clearInterval(heartbeat);
    rmSync(lockFile, { force: true });
  }
}

function touch(flag) {
  mkdirSync('dist', { recursive: true });
  writeFileSync(lockFile, String(process.pid), { flag });
}

function takeLock() {
  try {
    touch('wx');
    return true;
  } catch (error) {
    if (error.code !== 'EEXIST') throw error;
    const age = Date.now() - statSync(lockFile, { throwIfNoEntry: false })?.mtimeMs;
    if (Math.abs(age) > abandonedMilliseconds) rmSync(lockFile, { force: true });
    return false;
  }
}
