import { z } from 'zod';

export const services = z.strictObject({
  idempotencyHours: z.number().positive().max(87_600),
  publicCallsPerMinute: z.int().positive(),
  changeLogDays: z.number().positive().max(36_500).nullable(),
});
