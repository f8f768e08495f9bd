import { z } from 'zod';

export const importSection = z.strictObject({
  maxBytes: z
    .int()
    .positive()
    .max(2 ** 30),
  maxRows: z.int().positive().max(10_000_000),
  maxUnpackedBytes: z.int().positive(),
  maxRunning: z.int().positive(),
  maxWaiting: z.int().nonnegative(),
});
