import { z } from 'zod';
import { settingsSchema } from './schema.js';

/** The schema of the setting or group of settings at `path`, if there is one. */
export function schemaAt(path: readonly PropertyKey[]): z.ZodType | undefined {
  return path.reduce<z.ZodType | undefined>((schema, key) => {
    const group = schema && unwrap(schema);
    if (group instanceof z.ZodRecord) return group.valueType as z.ZodType;
    if (group instanceof z.ZodArray) return typeof key === 'number' ? (group.element as z.ZodType) : undefined;
    if (group instanceof z.ZodObject && Object.hasOwn(group.shape, key)) return group.shape[String(key)] as z.ZodType;
    return undefined;
  }, settingsSchema);
}

/** The names that the group at `path` declares. A group whose names the operator chooses declares none. */
export function namesAt(path: readonly PropertyKey[]): string[] {
  const schema = schemaAt(path);
  const group = schema && unwrap(schema);
  return group instanceof z.ZodObject ? Object.keys(group.shape) : [];
}

export function unwrap(schema: z.ZodType): z.ZodType {
  if (schema instanceof z.ZodPipe) return unwrap(schema.in as z.ZodType);
  return 'innerType' in schema.def ? unwrap(schema.def.innerType as z.ZodType) : schema;
}
