import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packageRoot } from '../../src/platform/package-root.js';

export function readPage(page: string) {
  return readFileSync(join(packageRoot, page), 'utf8');
}

/** Runs the `$` lines of a page's console blocks in one shell, against `url`. Gives what is promised and what came. */
export async function replay(page: string, url: string, env: Record<string, string> = {}) {
  const blocks = [...readPage(page).matchAll(/^```console\n([^]*?)^```/gm)].map(([, block]) => block).join('');
  const steps = blocks.replaceAll('http://127.0.0.1:8080', url).replaceAll('\\\n', '').split(/^\$ /m).slice(1);
  // A command ends with its line, unless a single quote is still open.
  const commandOf = (step: string) => /^(?:'[^']*'|"(?:\\.|[^"\\\n])*"|.)*/.exec(step)?.[0] ?? '';
  const script = steps.map((step) => `${commandOf(step)}; printf '\\0'`).join('\n');
  const { stdout } = await promisify(execFile)('sh', ['-ec', script], {
    env: { ...process.env, no_proxy: '*', ...env },
  });
  return {
    promised: steps.map((step) => step.slice(commandOf(step).length).trim()),
    printed: stdout.split('\0', steps.length).map((output) => output.trim()),
  };
}
