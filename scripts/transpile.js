// Compiles each file of src/ by itself, as Jest does, and only those that have changed since the last time.
// Types are left to `npm run check` and the editor.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import ts from 'typescript';
import { filesUnder, readIfPresent } from './files.js';

const record = 'dist/.transpiled.json';
const isClone = existsSync('src/platform/package-root.ts');
const host = { getCanonicalFileName: String, getCurrentDirectory: process.cwd, getNewLine: () => '\n' };

function complain(diagnostics) {
  console.error(ts.formatDiagnostics(diagnostics, host));
  process.exitCode = 1;
}

function readOptions() {
  const { config, error } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options, errors } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
  if (error || errors.length > 0) complain(error ? [error] : errors);
  // Alone, a file cannot tell that package.json makes it an ES module.
  return { ...options, module: ts.ModuleKind.ESNext, moduleResolution: ts.ModuleResolutionKind.Bundler };
}

function transpile(fileName, text, output) {
  const result = ts.transpileModule(text, { fileName, compilerOptions, reportDiagnostics: true });
  if (result.diagnostics.length > 0) return complain(result.diagnostics);
  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(output, result.outputText);
  if (result.sourceMapText === undefined) return;
  const sources = [relative(dirname(output), fileName)];
  writeFileSync(`${output}.map`, JSON.stringify({ ...JSON.parse(result.sourceMapText), sources }));
}

/** Node resolves `keelson` inside a clone only while its package.json has that name, and a team may well rename it. */
function withOwnNameResolved(text, output) {
  if (!isClone) return text;
  const index = `./${relative(dirname(output), 'dist/index.js').replaceAll('\\', '/')}`;
  const imports = ts.preProcessFile(text).importedFiles.filter(({ fileName }) => fileName === 'keelson');
  // From the last one on, so that the earlier positions stay right. `pos` is that of the opening quote.
  return imports.reduceRight(
    (code, { pos }) => code.slice(0, pos + 1) + index + code.slice(pos + 1 + 'keelson'.length),
    text,
  );
}

/** A deleted entity must leave dist/ too. The rest stays in place, since a running server may still load it. */
function removeOrphans() {
  for (const file of filesUnder('dist')) {
    const module = /^dist[\\/](?!web[\\/])(.*?)\.(js|js\.map|d\.ts)$/.exec(file)?.[1];
    if (module !== undefined && !existsSync(`src/${module}.ts`)) rmSync(file);
  }
}

const compilerOptions = readOptions();
const before = JSON.parse(readIfPresent(record) || '{}');
const after = {};
// Until it is written anew, so that a failed or killed run leaves no claim about files that it may have replaced.
rmSync(record, { force: true });
for (const file of filesUnder('src').filter((name) => /(?<!\.d)\.ts$/.test(name))) {
  const output = file.replace(/^src(.*)\.ts$/, 'dist$1.js');
  const text = withOwnNameResolved(readFileSync(file, 'utf8'), output);
  after[file] = createHash('sha256')
    .update(JSON.stringify([ts.version, compilerOptions, text]))
    .digest('hex');
  if (after[file] !== before[file] || !existsSync(output)) transpile(file, text, output);
}
removeOrphans();
if (!process.exitCode) writeFileSync(record, JSON.stringify(after));
