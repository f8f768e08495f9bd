import type { Answer, HttpClient } from './http-client.js';

export const add = (operand: object) => ({ operator: 'ADD', operand });
export const set = (operand: object) => ({ operator: 'SET', operand });
export const remove = (operand: object) => ({ operator: 'REMOVE', operand });

export function mutate(client: HttpClient, entity: string, operations: object[], options: object = {}) {
  return client.post(`/api/${entity}/mutate`, { operations, ...options });
}

/** The rows of a `mutate` that must succeed. */
export async function saved(client: HttpClient, entity: string, ...operations: object[]) {
  const answer = await mutate(client, entity, operations);
  if (answer.status !== 200) throw new Error(`${entity}/mutate gave ${answer.text}`);
  return answer.body.value;
}

/** An answer's status, code and bad places on one line, such as `409 conflict.unique [0].name`. */
export function refusal({ status, body }: Answer) {
  const paths = (body.errors ?? []).map(({ path }: { path: string }) =>
    path.replace(/^operations(?=\[)|\.operand/g, ''),
  );
  return [status, body.code, ...paths].join(' ');
}
