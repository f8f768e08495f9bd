import type { Scalar } from './schema.js';

// The tests' own form of a query, and its text. Nothing here comes from src/.

export type Term =
  | { is: 'path'; names: string[] }
  | { is: 'value'; value: Scalar; asParameter: boolean }
  /** `pattern` is its text, with $1, $2, … for the operands. */
  | { is: 'apply' | 'predicate' | 'logic'; pattern: string; operands: Term[] }
  | { is: 'exists'; names: string[]; where?: Term }
  | { is: 'aggregate'; name: string; distinct: boolean; operand?: Term; ofChildren: boolean };

export type Item =
  | { is: 'path'; names: string[] }
  | { is: 'named'; alias: string; term: Term }
  | { is: 'list'; alias: string; query: ModelQuery };

export interface ModelQuery {
  distinct?: boolean;
  items: Item[];
  from: string[];
  where?: Term;
  /** Present, and perhaps empty, in a grouped query. */
  groupBy?: Term[];
  having?: Term;
  orderBy: { term: Term; alias?: string; descending: boolean; nulls?: 'first' | 'last' }[];
  limit?: number;
  offset?: number;
}

export const apply = (pattern: string, ...operands: Term[]): Term => ({ is: 'apply', pattern, operands });
export const predicate = (pattern: string, ...operands: Term[]): Term => ({ is: 'predicate', pattern, operands });
export const logic = (pattern: string, ...operands: Term[]): Term => ({ is: 'logic', pattern, operands });
export const path = (...names: string[]) => ({ is: 'path' as const, names });
export const literal = (value: Scalar): Term => ({ is: 'value', value, asParameter: false });

export function requestOf(query: ModelQuery) {
  const { params, select } = printer();
  return { query: select(query), params };
}

/** For a term with no parameters, such as a row rule. */
export function textOf(term: Term) {
  return printer().term(term);
}

function printer() {
  const params: Record<string, Scalar> = {};
  const names = new Map<Term, string>();

  function term(node: Term): string {
    if (node.is === 'path') return node.names.join('.');
    if (node.is === 'exists')
      return `exists(${node.names.join('.')}${clause('where', node.where && term(node.where))})`;
    if (node.is === 'aggregate') {
      return `${node.name}(${node.distinct ? 'distinct ' : ''}${node.operand ? term(node.operand) : '*'})`;
    }
    if (node.is !== 'value') {
      return `(${node.pattern.replace(/\$(\d)/g, (_, place) => term(node.operands[place - 1] as Term))})`;
    }
    if (!node.asParameter) return typeof node.value === 'string' ? `'${node.value}'` : String(node.value);
    const name = names.get(node) ?? `p${names.size}`;
    names.set(node, name);
    params[name] = node.value;
    return `:${name}`;
  }

  function item(node: Item): string {
    if (node.is === 'path') return node.names.join('.');
    return `${node.is === 'list' ? `(${select(node.query)})` : term(node.term)} as ${node.alias}`;
  }

  function select({ distinct, items, from, where, groupBy, having, orderBy, limit, offset }: ModelQuery): string {
    const order = orderBy.map(
      (key) => `${key.alias ?? term(key.term)}${key.descending ? ' desc' : ''}${clause('nulls', key.nulls)}`,
    );
    return [
      `select ${distinct ? 'distinct ' : ''}${items.map(item).join(', ')} from ${from.join('.')}`,
      clause('where', where && term(where)),
      clause('group by', groupBy?.map(term).join(', ')),
      clause('having', having && term(having)),
      clause('order by', order.join(', ')),
      clause('limit', limit?.toString()),
      clause('offset', offset?.toString()),
    ].join('');
  }

  return { params, select, term };
}

function clause(keyword: string, text: string | undefined) {
  return text ? ` ${keyword} ${text}` : '';
}
