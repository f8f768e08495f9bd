import { z } from 'zod';

/** The schema of the setting or group of settings at `path`, if there is one. */
export function schemaAt(root: z.ZodType, path: readonly PropertyKey[]): z.ZodType | undefined {
  return path.reduce<z.ZodType | undefined>((schema, key) => {
    const group = schema && unwrap(schema);
    if (group instanceof z.ZodRecord) return group.valueType as z.ZodType;
    if (group instanceof z.ZodArray) return typeof key === 'number' ? (group.element as z.ZodType) : undefined;
    if (group instanceof z.ZodObject && Object.hasOwn(group.shape, key)) return group.shape[String(key)] as z.ZodType;
    return undefined;
  }, root);
}

/** The names that the group at `path` declares. A group whose names the operator chooses declares none. */
export function namesAt(root: z.ZodType, path: readonly PropertyKey[]): string[] {
  const schema = schemaAt(root, path);
  const group = schema && unwrap(schema);
  return group instanceof z.ZodObject ? Object.keys(group.shape) : [];
}

export function unwrap(schema: z.ZodType): z.ZodType {
  if (schema instanceof z.ZodPipe) return unwrap(schema.in as z.ZodType);
  return 'innerType' in schema.def ? unwrap(schema.def.innerType as z.ZodType) : schema;
}
