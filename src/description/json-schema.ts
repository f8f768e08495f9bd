import { z } from 'zod';

export type JsonSchema = Readonly<Record<string, unknown>>;

/** What a schema takes, or what it gives. A part that JSON Schema cannot say, such as a refinement, is left open. */
export function jsonSchemaOf(schema: z.ZodType, io: 'input' | 'output' = 'input'): JsonSchema {
  const { $schema, ...described } = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
  return described;
}
