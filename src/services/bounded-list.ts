import { z } from 'zod';

/** Checks the length before the items, so that a huge list costs one error. */
export function boundedList<Item>(item: z.ZodType<Item>, most: number): z.ZodType<Item[]> {
  return z.array(z.unknown()).max(most).pipe(z.array(item));
}
