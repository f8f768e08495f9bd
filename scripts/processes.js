import { spawn } from 'node:child_process';
import { once } from 'node:events';

const signals = ['SIGINT', 'SIGTERM'];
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

let isStopped = false;

/** For the server, whose supervisor takes any other exit code for a failure, also during an install or a build. */
export function exitWithZeroOnSignal() {
  for (const signal of signals) {
    process.on(signal, () => {
      isStopped = true;
      // Another listener means that a command is running, or the server itself, and that has to end first.
      if (process.listenerCount(signal) === 1) process.exit(0);
    });
  }
}

export async function run(command, args, options) {
  const child = spawn(command, args, { stdio: 'inherit', ...options });
  const passOn = (signal) => child.kill(signal);
  for (const signal of signals) process.on(signal, passOn);
  const [exitCode] = await once(child, 'exit');
  for (const signal of signals) process.off(signal, passOn);
  if (isStopped) throw new CommandFailed(command, 0);
  if (exitCode !== 0) throw new CommandFailed(command, exitCode);
}

export const runNode = (args, options) => run(process.execPath, args, options);
export const runTool = (tool, args, options) => runNode([`node_modules/${tools[tool]}`, ...args], options);
