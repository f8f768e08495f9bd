import type { JsonSchema } from '../json-schema.js';

/** The document's named schemas. Each is built when it is first referred to, so they may refer to each other. */
export class Components {
  readonly schemas: Record<string, JsonSchema> = {};

  named(name: string, build: () => JsonSchema): JsonSchema {
    const key = name.replace(/[^\w.]/gu, (letter) => `-${letter.codePointAt(0)?.toString(16)}`);
    if (!Object.hasOwn(this.schemas, key)) {
      this.schemas[key] = {};
      this.schemas[key] = build();
    }
    return { $ref: `#/components/schemas/${key}` };
  }

  /** For a schema that was written as a document of its own: a recursive one refers to its parts from its own root. */
  adopt(name: string, schema: JsonSchema): JsonSchema {
    const rebase = (key: string, value: unknown): unknown =>
      key === '$ref' && typeof value === 'string' ? value.replace(/^#/, `#/components/schemas/${name}`) : value;
    return this.named(name, () => JSON.parse(JSON.stringify(schema, rebase)) as JsonSchema);
  }
}

export function objectOf(
  properties: Readonly<Record<string, JsonSchema>>,
  required: readonly string[] = [],
): JsonSchema {
  return { type: 'object', properties, required: required.length > 0 ? required : undefined };
}

export function listOf(items: JsonSchema): JsonSchema {
  return { type: 'array', items };
}

export function orNull(schema: JsonSchema): JsonSchema {
  const isPlain = typeof schema.type === 'string' && schema.enum === undefined;
  return isPlain ? { ...schema, type: [schema.type, 'null'] } : { anyOf: [schema, { type: 'null' }] };
}
