import { createRequire } from 'node:module';
import type { FastifyServerOptions } from 'fastify';

interface RoutePart {
  readonly schema: unknown;
  readonly httpPart?: string;
}
type Compiler = (part: RoutePart) => unknown;
type Builder = (...args: unknown[]) => Compiler;

/** fastify/lib/validation.js, of the pinned version. */
interface Validation {
  compileSchemasForValidation(route: object, compile: Compiler, isCustom: boolean): void;
}

/**
 * Fastify's own compilers of JSON Schema, loaded when the first route declares one. Keelson's routes declare none, and
 * the compilers are over a hundred modules.
 */
export function lazySchemaCompilers(): FastifyServerOptions['schemaController'] {
  const buildValidator = lazily('@fastify/ajv-compiler');
  const compilersFactory = {
    buildValidator: (...args: unknown[]) => withLowerCaseHeaders(buildValidator(...args)),
    buildSerializer: lazily('@fastify/fast-json-stringify-compiler'),
  };
  return { compilersFactory } as FastifyServerOptions['schemaController'];
}

function requireFromFastify(name: string): unknown {
  return createRequire(createRequire(import.meta.url).resolve('fastify'))(name);
}

function lazily(name: string): Builder {
  let builder: Builder | undefined;
  return (...args) => (builder ??= (requireFromFastify(name) as () => Builder)())(...args);
}

/** Fastify skips this step for any compiler that is passed in, and a schema that names `X-Size` would check nothing. */
function withLowerCaseHeaders(compile: Compiler): Compiler {
  return (part) => {
    if (part.httpPart !== 'headers') return compile(part);
    const validation = requireFromFastify('./lib/validation.js') as Validation;
    const route = { schema: { headers: part.schema }, config: part };
    let validate: unknown;
    validation.compileSchemasForValidation(route, (lowerCase) => (validate = compile(lowerCase)), false);
    return validate;
  };
}
