import { parse } from 'yaml';
import { z } from 'zod';
import { StartupError } from '../errors/startup-error.js';
import type { Tree } from '../tree.js';
import type { Layer } from './layer.js';
import { namesAt, schemaAt, unwrap } from './schema-paths.js';

export type Environment = Readonly<Record<string, string | undefined>>;

const prefix = 'KEELSON_';

const shortNames = {
  PORT: ['server', 'port'],
  HOST: ['server', 'host'],
  DATABASE_URL: ['database', 'url'],
  DATA_DIR: ['database', 'dataDir'],
};

/** A layer for each variable, weakest first: a long name beats a short one, and one setting beats its whole group. */
export function environmentLayers(env: Environment): Layer[] {
  const short = Object.entries(shortNames).filter(([name]) => env[name]);
  const long = Object.keys(env)
    .filter((name) => name.startsWith(prefix) && env[name] !== undefined)
    .sort()
    .map((name) => [name, pathOf(name)] as const)
    .filter(([, path]) => path.length > 0);
  return [...short, ...long].map(([name, path]) => ({
    source: `the environment variable ${name}`,
    values: path.reduceRight((value, key) => ({ [key]: value }), typed(env[name] ?? '', schemaAt(path))) as Tree,
  }));
}

const squeezed = (name: string): string => name.replaceAll('_', '').toLowerCase();

function pathOf(variable: string): string[] {
  const parts = variable.slice(prefix.length).split('__');
  if (parts.length === 1) return refuseIfNearlyASetting(variable);
  return parts.reduce<string[]>(
    (path, part) => [...path, namesAt(path).find((name) => squeezed(name) === squeezed(part)) ?? part.toLowerCase()],
    [],
  );
}

/** Others use the prefix too (Kubernetes sets KEELSON_PORT for a service of that name), so only a near miss is refused. */
function refuseIfNearlyASetting(variable: string): [] {
  for (const section of namesAt([])) {
    const meant = namesAt([section]).find((key) => squeezed(prefix + section + key) === squeezed(variable));
    if (meant === undefined) continue;
    const right = `${prefix}${section}__${meant.replace(/[A-Z]/g, '_$&')}`.toUpperCase();
    throw new StartupError(`The environment variable ${variable} needs two underscores after the section: ${right}.`);
  }
  return [];
}

/** The setting decides the type, not the look of the text: a secret `0171` stays as it is. */
function typed(text: string, schema: z.ZodType | undefined): unknown {
  if (schema === undefined) return text;
  if (text === '' && schema.safeParse(null).success) return null;
  if (unwrap(schema) instanceof z.ZodArray && !text.trimStart().startsWith('[')) {
    return text.split(',').flatMap((item) => item.trim() || []);
  }
  if (schema.safeParse(text).success) return text;
  try {
    return parse(text, { logLevel: 'error' }) ?? text;
  } catch {
    return text;
  }
}
