// Module hooks that let plain Node import src/ without a build, for what runs outside Jest's sandbox.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const ts = createRequire(import.meta.url)('typescript');
const compilerOptions = {
  target: 'es2023',
  module: 'esnext',
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  useDefineForClassFields: false,
};

const entryPoints = new Map([
  ['keelson', '../../src/index.ts'],
  ['keelson/testing', '../../src/testing/index.ts'],
]);

export function resolve(specifier, context, next) {
  if (entryPoints.has(specifier)) return next(new URL(entryPoints.get(specifier), import.meta.url).href, context);
  const source = specifier.startsWith('.') && new URL(specifier.replace(/\.js$/, '.ts'), context.parentURL);
  return source && source.href.endsWith('.ts') && existsSync(source)
    ? { url: source.href, shortCircuit: true }
    : next(specifier, context);
}

export function load(url, context, next) {
  if (!url.endsWith('.ts')) return next(url, context);
  const fileName = fileURLToPath(url);
  const { outputText } = ts.transpileModule(readFileSync(fileName, 'utf8'), { fileName, compilerOptions });
  return { format: 'module', source: outputText, shortCircuit: true };
}
