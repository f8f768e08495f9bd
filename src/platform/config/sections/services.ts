import { z } from 'zod';

export const services = z.strictObject({
  idempotencyHours: z.number().positive().max(87_600),
  changeLogDays: z.number().positive().max(36_500).nullable(),
});
