import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { ensureBuilt } from './build.js';
import { filesUnder } from './files.js';
import { ensureInstalled } from './install.js';
import { CommandFailed } from './processes.js';
import { packageFile } from './roots.js';

const watched = ['src', 'web', 'config', 'locales', 'migrations', 'package.json', 'package-lock.json', 'tsconfig.json'];

/** Polled, since file events do not cross into a virtual machine's or a container's shared folder. */
function snapshot() {
  return [...watched.flatMap(filesUnder), '.env']
    .map((file) => `${file} ${statSync(file, { throwIfNoEntry: false })?.mtimeMs}`)
    .join('\n');
}

function startServer(args) {
  const child = spawn(process.execPath, [packageFile('bin/keelson.js'), 'serve', ...args], { stdio: 'inherit' });
  const exited = once(child, 'exit').then(([code]) => code && console.error('Waiting for a change...'));
  return {
    stop() {
      child.kill('SIGTERM');
      return exited;
    },
  };
}

/** Serves, and restarts on every change. After a change that does not build, the old server goes on. */
export async function develop(args) {
  let [server, seen, ending] = [];
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => (ending = true));
  for (; !ending; await sleep(400)) {
    const now = snapshot();
    if (now === seen) continue;
    seen = now;
    try {
      await ensureInstalled({ tools: true });
      await ensureBuilt();
      await server?.stop();
      server = startServer(args);
    } catch (error) {
      if (!(error instanceof CommandFailed)) throw error;
      console.error('The build failed. Waiting for a change...');
    }
  }
  await server?.stop();
}
