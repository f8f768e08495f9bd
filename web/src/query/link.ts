import type { Statement } from '../api/data.js';
import { hrefOf, type Route } from '../shell/route.js';
import { inputFor, type ParameterInputs } from './parameters.js';

/** `#/query?q=<text>&p.<name>=<value>&view=chart` */
export function queryHref({ query, params = {} }: Statement, view?: string): string {
  const inputs = Object.entries(params).map(([name, value]) => [`p.${name}`, inputFor(value)] as const);
  return hrefOf(['query'], { q: query, ...Object.fromEntries(inputs), view });
}

export function inputsIn({ options }: Route): ParameterInputs {
  return new Map(
    Object.entries(options).flatMap(([key, value = '']) => (key.startsWith('p.') ? [[key.slice(2), value]] : [])),
  );
}
