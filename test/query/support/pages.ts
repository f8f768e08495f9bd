import type { HttpClient } from '../../support/http-client.js';

/** Follows the cursors to the end, and gives every page. */
export async function allPages(client: HttpClient, request: object, size: number) {
  const pages = [];
  let after: string | null = null;
  do {
    const answer = await client.post('/api/query/page', { ...request, size, after });
    if (answer.status !== 200) throw new Error(`${JSON.stringify(request)} gave ${answer.text}`);
    pages.push(answer.body);
    after = answer.body.nextCursor;
    if (pages.length > 500) throw new Error(`The pages of ${JSON.stringify(request)} never end.`);
  } while (after !== null);
  return pages;
}

export async function allEntries(client: HttpClient, request: object, size: number) {
  return (await allPages(client, request, size)).flatMap((page) => page.entries);
}
