import { z } from 'zod';
import { seconds } from './database.js';

export const query = z.strictObject({
  maxTextBytes: z.int().positive(),
  // The upper bounds keep the recursive stages well inside the stack, and an answer inside the longest string of V8.
  maxDepth: z.int().min(1).max(32),
  maxNesting: z.int().min(1).max(256),
  maxListItems: z.int().positive(),
  maxRows: z.int().positive(),
  maxAnswerBytes: z
    .int()
    .positive()
    .max(256 * 2 ** 20),
  timeoutSeconds: seconds,
  cacheSize: z.int().positive(),
});
