import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

const packageRoot = dirname(import.meta.dirname);

/** The folder whose scripts/run.js was started: a checkout of Keelson, or an application that depends on it. */
export const projectRoot = dirname(dirname(realpathSync(process.argv[1])));

export const isApplication = projectRoot !== packageRoot;

export const packageFile = (path) => join(packageRoot, path);
