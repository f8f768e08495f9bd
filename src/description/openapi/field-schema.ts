import type { Field, ScalarType } from '../../catalog/model.js';
import { jsonSchemaOf, type JsonSchema } from '../json-schema.js';
import { listOf, orNull } from './components.js';

const scalars: Readonly<Record<ScalarType, JsonSchema>> = {
  text: { type: 'string' },
  integer: { type: 'integer' },
  bigint: { type: 'string', format: 'int64', examples: ['1'] },
  numeric: { type: 'string', format: 'decimal', examples: ['0'] },
  float: { type: 'number', format: 'double' },
  boolean: { type: 'boolean' },
  date: { type: 'string', format: 'date' },
  time: { type: 'string', examples: ['12:00:00'] },
  timestamp: { type: 'string', format: 'date-time' },
  timestamptz: { type: 'string', format: 'date-time' },
  uuid: { type: 'string', format: 'uuid' },
  enum: { type: 'string' },
  json: {},
  binary: { type: 'string', contentEncoding: 'base64' },
};

export function valueSchema(field: Field): JsonSchema {
  const width = field.type === 'integer' && { format: field.sqlType.startsWith('int8') ? 'int64' : 'int32' };
  const scalar = { ...scalars[field.type], ...width, enum: field.values, maxLength: field.length };
  return field.array ? listOf(orNull(scalar)) : scalar;
}

export function storedSchema(field: Field): JsonSchema {
  return field.nullable ? orNull(valueSchema(field)) : valueSchema(field);
}

/** Adds the entity's own rule, which holds for new values only: a stored one may be older than the rule. */
export function givenSchema(field: Field): JsonSchema {
  const rule = field.check && jsonSchemaOf(field.check);
  // A rule that refers to its own parts cannot stand inside another schema.
  const value = { ...valueSchema(field), ...(rule && !JSON.stringify(rule).includes('"$ref"') && rule) };
  return field.nullable ? orNull(value) : value;
}
