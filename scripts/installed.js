import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { readIfPresent } from './files.js';
import { isApplication } from './roots.js';

const readJson = (file) => JSON.parse(readIfPresent(file) ?? '{}');

export const lockedPackages = () => readJson('package-lock.json').packages ?? {};

/** Compares the lock file with npm's record of node_modules, which npm writes only when an install has finished. */
export function isInstalled({ tools }) {
  const manifest = readJson('package.json');
  const installed = readJson('node_modules/.package-lock.json').packages ?? {};
  const { '': lockedManifest = {}, ...locked } = lockedPackages();
  // An application is upgraded by editing its package.json, or by replacing the tarball that it names.
  if (isApplication && !isDeepStrictEqual(requestedBy(manifest), requestedBy(lockedManifest))) return false;
  if (replacedTarball(locked)) return false;
  const names = Object.keys({ ...manifest.dependencies, ...(tools && manifest.devDependencies) });
  return (
    names.every((name) => existsSync(`node_modules/${name}`)) &&
    Object.entries(locked)
      .filter(([, { optional, devOptional, dev }]) => !optional && !devOptional && (tools || !dev))
      .every(([path, entry]) => identityOf(installed[path] ?? {}) === identityOf(entry))
  );
}

const requestedBy = ({ dependencies, devDependencies }) => ({ ...dependencies, ...devDependencies });

/** Two commits or two tarballs can carry the same version number. */
function identityOf({ version, resolved = '', integrity }) {
  if (resolved.startsWith('git')) return resolved.split('#')[1];
  return resolved.startsWith('file:') ? integrity : version;
}

/** The spec of Keelson's tarball, if the file has changed since it was locked. npm itself would keep the old one. */
export function replacedTarball(locked) {
  const spec = readJson('package.json').dependencies?.keelson;
  const { resolved, integrity = '' } = locked['node_modules/keelson'] ?? {};
  if (spec !== resolved || !spec?.startsWith('file:') || !integrity.startsWith('sha512-')) return undefined;
  const file = spec.slice('file:'.length);
  if (!existsSync(file)) return undefined;
  return integrity === `sha512-${createHash('sha512').update(readFileSync(file)).digest('base64')}` ? undefined : spec;
}
