import type { HttpClient } from '../../support/http-client.js';

/** The problem that a query must give, without what differs between any two requests. */
export async function refused(client: HttpClient, query: string, rest: object = {}, route = '') {
  const { status, body, text } = await client.post(`/api/query${route}`, { query, ...rest });
  if (status < 400 || status > 499) throw new Error(`${query.slice(0, 200)} gave ${status} ${text.slice(0, 200)}`);
  const { requestId, ...problem } = body;
  return problem;
}
