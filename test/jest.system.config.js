import base from '../jest.config.js';

/** @type {import('jest').Config} */
export default {
  ...base,
  rootDir: '..',
  testMatch: ['**/test/system/**/*.test.ts'],
  testPathIgnorePatterns: [],
  testTimeout: 600_000,
  // Most of the time goes to npm and the compiler, which use one core each.
  maxWorkers: 2,
};
