import { existsSync, readdirSync } from 'node:fs';
import { runTool } from './processes.js';
import { packageFile } from './roots.js';

export async function check() {
  await runTool('prettier', ['--check', '--log-level', 'warn', '.']);
  const hasLintRules = readdirSync('.').some((name) => name.startsWith('eslint.config.'));
  const rules = hasLintRules ? [] : ['--config', packageFile('scripts/eslint-config.js')];
  await runTool('eslint', [...rules, '--max-warnings', '0', '.']);
  // The benchmark imports the built application, so it needs the declarations beside that.
  await runTool('tsc', [existsSync('bench/tsconfig.json') ? '--emitDeclarationOnly' : '--noEmit']);
  for (const project of ['web', 'bench'].filter((folder) => existsSync(`${folder}/tsconfig.json`))) {
    await runTool('tsc', ['--noEmit', '--project', project]);
  }
  console.log('Format, lint and types are in order.');
}
