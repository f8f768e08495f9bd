// `nest g` with Nest's own schematics. Those that run on Node 20 write imports without ".js", which an ES module needs.
// Nest looks a collection up only in node_modules, so the nest-cli.json of a clone names it by a path that starts there.
import { createRequire } from 'node:module';
import { posix, resolve } from 'node:path';

const requireFromCli = createRequire(createRequire(resolve('package.json')).resolve('@nestjs/cli/package.json'));
const { chain, externalSchematic } = requireFromCli('@angular-devkit/schematics');
const { ModuleFinder, normalizeToKebabOrSnakeCase } = requireFromCli('@nestjs/schematics');
const prettier = requireFromCli('prettier');

export function generate(options) {
  return (tree, context) => {
    const skipImport = options.skipImport || !hasModuleInDomain(tree, options);
    const nests = externalSchematic('@nestjs/schematics', context.schematic.description.name, {
      ...options,
      skipImport,
    });
    return chain([nests, addExtensionsAndFormat]);
  };
}

/** In a clone, Nest would go on looking above the domain, and register the class in Keelson's own src/app.module.ts. */
function hasModuleInDomain(tree, { sourceRoot, path = '', name = '' }) {
  const folder = posix.join('/', sourceRoot, normalizeToKebabOrSnakeCase(posix.join(path, name)));
  return new ModuleFinder(tree).find({ path: folder })?.startsWith(posix.join('/', sourceRoot, '/')) ?? false;
}

async function addExtensionsAndFormat(tree) {
  const paths = new Set(tree.actions.map(({ path }) => path).filter((path) => path.endsWith('.ts')));
  for (const path of paths) {
    const text = tree.readText(path).replaceAll(/(?<=from ['"]\.[^'"]*)(?<!\.[cm]?js|\.json)(?=['"])/g, '.js');
    const filepath = resolve(`.${path}`);
    tree.overwrite(path, await prettier.format(text, { ...(await prettier.resolveConfig(filepath)), filepath }));
  }
}
