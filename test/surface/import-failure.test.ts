import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../../src/platform/errors/startup-error.js';
import { explainImportFailure } from '../../src/wiring/import-failure.js';
import { scratchFolder } from '../support/server-process.js';

const folder = scratchFolder();
mkdirSync(join(folder, 'shelves'));
writeFileSync(join(folder, 'book.mjs'), 'export {};');
afterAll(() => rmSync(folder, { recursive: true }));

/** Jest loads modules in its own way, so the error comes from a Node process. */
function failureOf(source: string): unknown {
  writeFileSync(join(folder, 'loan.mjs'), source);
  const script = `import('./loan.mjs').catch((error) => console.log(JSON.stringify({ ...error, message: error.message })))`;
  return JSON.parse(execFileSync(process.execPath, ['-e', script], { cwd: folder, encoding: 'utf8' }));
}

test.each([
  [`import './book';`, /loan\.mjs\n.*ends in "\.js"/],
  [`import './shelves';`, /loan\.mjs\n.*ends in "\.js"/],
  [`import { Book } from './book.mjs';`, /book\.mjs.*\nIf Book is a type, import it as "type Book"/],
])('%s gets advice', (source, advice) => {
  const error = explainImportFailure(failureOf(source));
  expect(error).toBeInstanceOf(StartupError);
  expect((error as Error).message).toMatch(advice);
});

test.each([`import './missing.js';`, `import 'missing';`, `throw new Error('mine');`])('%s is passed on', (source) => {
  const failure = failureOf(source);
  expect(explainImportFailure(failure)).toBe(failure);
});
