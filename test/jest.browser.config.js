import base from '../jest.config.js';

/** @type {import('jest').Config} */
export default {
  ...base,
  rootDir: '..',
  testMatch: ['**/test/browser/**/*.test.ts', '**/test/example/browser/**/*.test.ts'],
  testPathIgnorePatterns: [],
};
