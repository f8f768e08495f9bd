import { z } from 'zod';
import { isTimeZone } from './plan/time-zones.js';

export const queryRequestSchema = z.strictObject({
  query: z.string(),
  params: z.record(z.string(), z.unknown()).nullish(),
  timeZone: z.string().refine(isTimeZone, 'query.unknownTimeZone').nullish(),
});

export const pageRequestSchema = queryRequestSchema.extend({
  size: z.int().min(1).default(100),
  after: z.string().nullish(),
  total: z.boolean().nullish(),
});
