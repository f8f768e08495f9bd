import type { Row } from '../values/row.js';
import { call } from './http.js';
import { ApiError, problemOf } from './problem.js';

export interface Statement {
  readonly query: string;
  readonly params?: Readonly<Record<string, unknown>>;
}

export interface Page {
  readonly entries: readonly Row[];
  readonly nextCursor: string | null;
  readonly totalNumEntries?: number;
}

export interface Paging {
  readonly size: number;
  readonly after?: string;
  readonly total?: boolean;
}

/** With the browser's zone, `during today` means the user's today. */
export function inLocalZone(statement: Statement): Statement & { timeZone: string } {
  return { ...statement, timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone };
}

export function fetchRows(statement: Statement, signal?: AbortSignal): Promise<Row[]> {
  return call('query', { body: inLocalZone(statement), signal });
}

export function fetchPage(statement: Statement, paging: Paging, signal: AbortSignal): Promise<Page> {
  return call('query/page', { body: { ...inLocalZone(statement), ...paging }, signal });
}

export async function mutate(entity: string, operator: 'ADD' | 'SET' | 'REMOVE', operand: Row): Promise<void> {
  try {
    await call(`${entity}/mutate`, { body: { operations: [{ operator, operand }] } });
  } catch (error) {
    // The summary begins with a path in the request, which means nothing to someone who filled in a form.
    const problem = problemOf(error);
    throw new ApiError({ ...problem, detail: problem.errors?.[0]?.detail ?? problem.detail });
  }
}
