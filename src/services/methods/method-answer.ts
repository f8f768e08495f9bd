import type { ZodType } from 'zod';
import { stringifyExact } from '../../platform/exact-json.js';
import { roundExactNumbers } from '../../platform/exact-numbers.js';

/** What a method returned as JSON text, through its output schema if it has one. */
export function methodAnswer(result: unknown, output: ZodType | undefined): string {
  return stringifyExact(output ? parsed(result, output) : result, exactBigInt) ?? '{}';
}

function parsed(result: unknown, output: ZodType): unknown {
  const asItIs = output.safeParse(result);
  if (asItIs.success) return asItIs.data;
  // The schema may want a number where a query gave an ExactNumber.
  const { rounded, restore } = roundExactNumbers(result);
  return restore(output.parse(rounded));
}

function exactBigInt(_name: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}
