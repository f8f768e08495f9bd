import { join, resolve } from 'node:path';
import type { z } from 'zod';
import { nearestName } from '../errors/nearest-name.js';
import { StartupError } from '../errors/startup-error.js';
import { packageRoot, workRoot } from '../package-root.js';
import { mergeTrees, valueAt } from '../tree.js';
import { environmentLayers, type Environment } from './environment.js';
import { fileLayer, type Layer } from './layer.js';
import { chooseProfile, guardDatabase, requireKnownProfile } from './profile.js';
import { namesAt } from './schema-paths.js';
import { settingsSchema } from './schema.js';
import type { Settings, SettingsOverrides } from './settings.js';

export interface SettingsSources {
  readonly profile?: string;
  /** Defaults to `process.env`. */
  readonly env?: Environment;
  readonly overrides?: SettingsOverrides;
  /** The folder whose config/ is read over the package's own, and from which `database.dataDir` starts. */
  readonly root?: string;
}

export function loadSettings(sources: SettingsSources = {}): Settings {
  const { env = process.env, overrides = {}, root = workRoot } = sources;
  const folders = [...new Set([packageRoot, root].map((folder) => join(folder, 'config')))];
  const files = (name: string): Layer[] => folders.map((folder) => fileLayer(join(folder, `${name}.yaml`)));

  const below = files('default');
  const above = [
    fileLayer(join(root, 'config', 'local.yaml')),
    ...environmentLayers(env),
    { source: 'the settings given in code', values: overrides },
  ];
  const hasDatabaseUrl = [...below, ...above].some((layer) => valueAt(layer.values, ['database', 'url']));
  const profile = chooseProfile(sources.profile, env, hasDatabaseUrl);
  requireKnownProfile(profile, folders);

  const layers = [...below, ...files(profile), ...above];
  const checked = settingsSchema.safeParse(mergeTrees(layers.map((layer) => layer.values)));
  if (!checked.success) {
    throw new StartupError(checked.error.issues.flatMap((issue) => explain(issue, layers)).join('\n'));
  }
  const { database } = checked.data;
  guardDatabase(profile, database.url);
  return { ...checked.data, profile, database: { ...database, dataDir: resolve(root, database.dataDir) } };
}

/** Names the setting and its source, and never its value, which may be a secret. */
function explain(issue: z.core.$ZodIssue, layers: readonly Layer[]): string[] {
  if (issue.code !== 'unrecognized_keys') {
    const reason = issue.message.replace(/^Invalid \w+: /, '');
    return [`The setting ${issue.path.join('.')} in ${sourceOf(issue.path, layers)} is wrong: ${reason}.`];
  }
  return issue.keys.map((key) => {
    const path = [...issue.path, key];
    const meant = nearestName(key, namesAt(issue.path));
    const hint = meant ? ` Did you mean ${[...issue.path, meant].join('.')}?` : '';
    return `The setting ${path.join('.')} in ${sourceOf(path, layers)} is unknown.${hint}`;
  });
}

/** A missing setting is laid to the layer that gave its group. */
function sourceOf(path: readonly PropertyKey[], layers: readonly Layer[]): string {
  const layer = layers.findLast(({ values }) => valueAt(values, path) !== undefined);
  return layer?.source ?? (path.length > 1 ? sourceOf(path.slice(0, -1), layers) : 'config/default.yaml');
}
