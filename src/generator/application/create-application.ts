import { basename, dirname, join, resolve } from 'node:path';
import { readHistories } from '../../platform/database/migrations/histories.js';
import { cloneContents } from './clone-contents.js';
import { requireEmptyFolder, writeFiles, type ApplicationFile } from './files.js';
import { keelsonDependency } from './keelson-dependency.js';
import { applicationName, manifestText } from './manifest.js';
import { commonFiles, emptyContents, exampleContents, type Contents } from './starter.js';

export interface CreateOptions {
  readonly from?: string;
  readonly example?: boolean;
  readonly clone?: string;
}

/** Writes an application into `folder`, and gives all that it wrote. Relative paths in the options start at `base`. */
export function createApplication(folder: string, base: string, options: CreateOptions): Contents {
  requireEmptyFolder(folder);
  const name = applicationName(folder);
  const common = commonFiles(name);
  const contents = contentsFor(options, base);
  const keelson = keelsonDependency(options.from, base);
  const dependencies = { ...contents.dependencies, keelson: keelson.spec };
  const files = [
    { path: 'package.json', content: manifestText(name, dependencies) },
    ...common.filter(({ path }) => !contents.files.some((file) => file.path === path)),
    ...contents.files,
    ...keelson.files,
  ];
  writeFiles(folder, files);
  const warnings = [...contents.warnings, ...packedMigrationWarnings(keelson.packedFolder, files)];
  return { ...contents, files, dependencies, warnings };
}

/** A package brings its migrations to every application, also those that the owner of a clone has added. */
function packedMigrationWarnings(packedFolder: string | undefined, files: readonly ApplicationFile[]): string[] {
  if (packedFolder === undefined) return [];
  const folder = join(packedFolder, 'migrations');
  return readHistories({ folder })
    .filter(({ history, path }) => history === 'application' && dirname(path) !== join(folder, 'example'))
    .filter(({ name }) => !files.some(({ path }) => basename(path, '.sql') === name))
    .map(({ path }) => `${path} was packed with Keelson, so it will run in the new application too.`);
}

function contentsFor({ clone, example }: CreateOptions, base: string): Contents {
  if (clone !== undefined) return cloneContents(resolve(base, clone));
  return example ? exampleContents() : emptyContents();
}
