import { resolve } from 'node:path';
import { cloneContents } from './clone-contents.js';
import { requireEmptyFolder, writeFiles } from './files.js';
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
  return { ...contents, files, dependencies };
}

function contentsFor({ clone, example }: CreateOptions, base: string): Contents {
  if (clone !== undefined) return cloneContents(resolve(base, clone));
  return example ? exampleContents() : emptyContents();
}
