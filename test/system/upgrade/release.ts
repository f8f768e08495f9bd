import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../../src/platform/package-root.js';
import { Process, type ProcessOptions } from '../../support/server-process.js';
import { outsideNpm } from '../checkout.js';

/** A folder with the project's files, in which its command line runs. It installs and builds what it lacks. */
export class Checkout {
  constructor(readonly root: string) {}

  node(args: string[], env: ProcessOptions['env'] = {}) {
    const defaults = { HOST: '127.0.0.1', PORT: '0', KEELSON_LOG__FORMAT: 'json', npm_config_prefer_offline: 'true' };
    return new Process(process.execPath, args, { cwd: this.root, env: { ...outsideNpm, ...defaults, ...env } });
  }

  keelson(args: string[], env?: ProcessOptions['env']) {
    return this.node(['scripts/run.js', 'keelson', ...args], env);
  }

  /** The console takes long to build, and neither data nor domain files depend on it. */
  leaveOutConsole() {
    rmSync(join(this.root, 'web/vite.config.ts'));
  }
}

/** The commit's own files, with the packages of its own lock file. */
export async function checkOutRelease(commit: string, root: string) {
  mkdirSync(root);
  const archive = `${root}.tar`;
  const git = new Process('git', ['archive', '--output', archive, commit], { cwd: packageRoot });
  if ((await git.ended) !== 0) throw new Error(`${commit} is needed: run "git fetch --unshallow".\n${git.output}`);
  await new Process('tar', ['-xf', archive, '-C', root]).succeeded();
  await borrowPackages(root);
  const release = new Checkout(root);
  release.leaveOutConsole();
  await release.node(['scripts/run.js', 'build']).succeeded();
  return release;
}

/**
 * Hard links to the packages installed here, so that npm has to fetch only those whose locked version differs. npm
 * replaces a package's folder and edits no file in it. Where links cannot be made, it installs everything.
 */
async function borrowPackages(root: string) {
  const [ours, theirs] = [join(packageRoot, 'node_modules'), join(root, 'node_modules')];
  if ((await new Process('cp', ['-al', ours, theirs]).ended) !== 0)
    return rmSync(theirs, { recursive: true, force: true });
  // npm does edit this record of what is installed.
  rmSync(join(theirs, '.package-lock.json'));
  copyFileSync(join(ours, '.package-lock.json'), join(theirs, '.package-lock.json'));
}
