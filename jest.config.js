import { availableParallelism } from 'node:os';

const browserTests = '<rootDir>/test/(example/)?browser/';

/** @type {import('jest').Config} */
export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  // Browser tests need Chromium, and system tests need nginx, PgBouncer or the network: each has its own command.
  testPathIgnorePatterns: [browserTests, '<rootDir>/test/system/'],
  extensionsToTreatAsEsm: ['.ts', '.tsx'],
  moduleNameMapper: {
    // Tests run src/, so the package's own name must lead there too: dist/ would be a second copy of every class.
    '^keelson$': '<rootDir>/src/index.ts',
    '^keelson/testing$': '<rootDir>/src/testing/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  // Transpiles only; `npm run check` checks the types.
  transform: { '\\.tsx?$': ['ts-jest', { useESM: true, tsconfig: '<rootDir>/test/tsconfig.jest.json' }] },
  globalSetup: '<rootDir>/test/support/start-postgres.js',
  globalTeardown: '<rootDir>/scripts/jest-teardown.js',
  testTimeout: 120_000,
  // Each worker opens dozens of connections to the one server.
  maxWorkers: Math.min(availableParallelism(), 4),
  // Node never frees the ES modules of a finished test file, so a worker that has grown is replaced.
  workerIdleMemoryLimit: '768MB',
};
