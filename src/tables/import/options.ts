import { z } from 'zod';
import { isTimeZone } from '../../query/plan/time-zones.js';

const flag = z.enum(['true', 'false']).transform((text) => text === 'true');
const name = z.string().min(1).max(300);

/** The query parameters of an import. A misspelt `validateOnly` must not save the file, so unknown ones are refused. */
export const importOptionsSchema = z.strictObject({
  key: name.optional().describe('The unique field by which rows are matched, in place of the key.'),
  validateOnly: flag.optional().describe('Checks and counts, and saves nothing.'),
  details: flag.optional().describe('Adds `unchanged` and `ignoredColumns` to the answer.'),
  ignore: z
    .union([name, z.array(name)])
    .optional()
    .describe('A column to pass over. May be repeated.'),
  decimal: z.enum(['point', 'comma']).optional(),
  dateOrder: z.enum(['dmy', 'mdy']).optional(),
  firstYear: z.coerce
    .number()
    .int()
    .min(1000)
    .max(9900)
    .optional()
    .describe('The first year that two digits can mean.'),
  timeZone: name.refine(isTimeZone, 'query.unknownTimeZone').optional().describe('For times without an offset.'),
  encoding: name.optional(),
  delimiter: z.enum(['comma', 'semicolon', 'tab', 'pipe']).optional(),
  sheet: name.optional(),
  lastRow: z.enum(['skip', 'keep']).optional().describe('What to do with a last row that looks like totals.'),
  lang: z.string().optional(),
});

export type ImportOptions = z.output<typeof importOptionsSchema>;
