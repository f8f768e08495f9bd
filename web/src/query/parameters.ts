import { plainText } from '../values/row.js';
import { codeSpansOf } from './spans.js';

export interface Parameter {
  readonly name: string;
  readonly isList: boolean;
}

/** What is typed into the parameters' inputs, by name. */
export type ParameterInputs = ReadonlyMap<string, string>;

export function parametersOf(query: string): Parameter[] {
  const spans = codeSpansOf(query);
  const isAmong = (index: number, ...keys: string[]): boolean => keys.includes(spans[index]?.key ?? '');
  const lists = new Map<string, boolean>();
  spans.forEach(({ kind, text }, index) => {
    if (kind !== 'parameter') return;
    const isAlone = isAmong(index - 1, '(', '[') && isAmong(index + 1, ')', ']');
    const name = text.slice(1);
    lists.set(name, lists.get(name) === true || isAmong(index - (isAlone ? 2 : 1), 'in', 'not_in'));
  });
  return [...lists].map(([name, isList]) => ({ name, isList }));
}

/** Values are sent as text: the server gives each the type of what it is compared with. */
export function parameterValues(query: string, inputs: ParameterInputs): Record<string, unknown> {
  return Object.fromEntries(
    parametersOf(query).map(({ name, isList }): [string, unknown] => {
      const input = inputs.get(name) ?? '';
      if (input === '') return [name, null];
      if (isList) return [name, listOf(input)];
      return [name, input === '""' ? '' : input];
    }),
  );
}

function listOf(input: string): unknown[] {
  // Numbers are left to the splitting below, which keeps all their digits.
  if (/^\s*\[\s*"/.test(input)) {
    try {
      return JSON.parse(input) as unknown[];
    } catch {
      return [input];
    }
  }
  return input
    .replace(/^\s*\[(.*)\]\s*$/, '$1')
    .split(',')
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

/** What one would type to get this value. */
export function inputFor(value: unknown): string {
  if (!Array.isArray(value)) return value === '' ? '""' : plainText(value);
  const plain = value.join(', ');
  return plain !== '' && JSON.stringify(listOf(plain)) === JSON.stringify(value) ? plain : JSON.stringify(value);
}
