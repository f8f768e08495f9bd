// What `"jest": { "preset": "keelson" }` gives an application.
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

const nestRequire = createRequire(createRequire(import.meta.url).resolve('@nestjs/platform-fastify'));
const tsconfig = {
  module: 'esnext',
  moduleResolution: 'bundler',
  rootDir: '.',
  isolatedModules: true,
  esModuleInterop: true,
};

/** @type {import('jest').Config} */
export default {
  testMatch: ['**/*.(test|spec).ts'],
  modulePathIgnorePatterns: ['<rootDir>/dist/', '<rootDir>/\\.data/'],
  passWithNoTests: true,
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: {
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1'],
    // @fastify/middie requires a version that is an ES module, which Jest cannot do. Nest's copy is CommonJS.
    '^path-to-regexp$': nestRequire.resolve('path-to-regexp'),
  },
  // Transpiles only. `npm run check` checks the types of src/, and lints the tests.
  transform: { '\\.ts$': ['ts-jest', { useESM: true, tsconfig }] },
  // Makes `startTestApp` load the domain from src/, where the tests import it from.
  globals: { keelsonRunsTypeScript: true },
  globalSetup: join(import.meta.dirname, 'jest-setup.js'),
  globalTeardown: join(import.meta.dirname, 'jest-teardown.js'),
  testTimeout: 120_000,
  // Each worker opens dozens of connections to the one server.
  maxWorkers: Math.min(availableParallelism(), 4),
  // Node never frees the ES modules of a finished test file, so a worker that has grown is replaced.
  workerIdleMemoryLimit: '768MB',
};
