import { z } from 'zod';

export const log = z.strictObject({
  level: z.enum(['trace', 'debug', 'info', 'warn', 'error', 'silent']),
  format: z.enum(['json', 'pretty']),
});
