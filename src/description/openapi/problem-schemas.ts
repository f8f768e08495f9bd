import { problemStatuses } from '../../platform/errors/problem.js';
import type { JsonSchema } from '../json-schema.js';
import { listOf, objectOf } from './components.js';

export const text: JsonSchema = { type: 'string' };
export const integer: JsonSchema = { type: 'integer' };
export const boolean: JsonSchema = { type: 'boolean' };

const code = { type: 'string', enum: Object.keys(problemStatuses) };
const errors = listOf(objectOf({ path: text, code: text, detail: text }, ['path', 'code', 'detail']));
const position = objectOf({ line: integer, column: integer }, ['line', 'column']);

export const problem = objectOf(
  { status: integer, title: text, detail: text, code, requestId: text, position, suggestion: text, errors },
  ['status', 'title', 'detail', 'code', 'requestId'],
);

export const partialFailure = objectOf({ index: integer, code, detail: text, errors }, ['index', 'code', 'detail']);
