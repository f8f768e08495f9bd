import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { StartupError } from '../platform/errors/startup-error.js';
import { applicationRoot, isDependency, packageRoot } from '../platform/package-root.js';

/** Classes and schemas of these pass between the application and Keelson, and a second copy would not know them. */
const sharedPackages = ['@nestjs/common', '@nestjs/core', 'typeorm', 'zod'];

/** Stops if the application's code would import another Keelson, Nest, TypeORM or zod than the running one. */
export function requireSharedPackages(): void {
  if (!isDependency) return;
  if (folderOf('keelson', applicationRoot) !== realpathSync(packageRoot)) {
    throw new StartupError(
      `The application in ${applicationRoot} has its own Keelson, and this is another: use "npm run keelson -- …".`,
    );
  }
  const doubled = sharedPackages.filter((name) => folderOf(name, applicationRoot) !== folderOf(name, packageRoot));
  if (doubled.length === 0) return;
  throw new StartupError(
    `The application and Keelson must share one copy of ${doubled.join(', ')}. Take it out of package.json and run ` +
      `"npm dedupe". "npm explain ${doubled[0]}" shows which package asks for another version.`,
  );
}

function folderOf(name: string, importer: string): string | undefined {
  const searched = createRequire(join(importer, 'package.json')).resolve.paths(name) ?? [];
  const folder = searched.map((modules) => join(modules, name)).find((path) => existsSync(path));
  return folder && realpathSync(folder);
}
