import { existsSync, readdirSync } from 'node:fs';
import { extname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { StartupError } from '../platform/errors/startup-error.js';
import { applicationRoot, isDependency } from '../platform/package-root.js';
import { explainImportFailure } from './import-failure.js';

/** Everything that a file under src/domain exports, so that a new entity or method needs no registering. */
export async function discoverDomain(): Promise<unknown[]> {
  const [top, extension] = runsTypeScript() ? ['src', '.ts'] : ['dist', '.js'];
  if (isDependency && !existsSync(join(applicationRoot, top, `main${extension}`))) {
    throw new StartupError('The application is not built: run "npm run build", or start it with "npm start".');
  }
  const folder = join(applicationRoot, top, 'domain');
  if (!existsSync(folder)) return [];
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(extension) && !/\.(d|test|spec)\.\w+$/.test(file))
    .sort();
  const found: unknown[] = [];
  for (const file of files) {
    try {
      found.push(...Object.values((await import(pathToFileURL(join(folder, file)).href)) as Record<string, unknown>));
    } catch (error) {
      throw explainImportFailure(error);
    }
  }
  return found;
}

/**
 * A test imports the domain from src/, so dist/ would give it a second copy of each class. In a checkout, this file is
 * then TypeScript too. In an application it is compiled, and Keelson's Jest preset sets the global.
 */
function runsTypeScript(): boolean {
  return extname(import.meta.url) === '.ts' || 'keelsonRunsTypeScript' in globalThis;
}
