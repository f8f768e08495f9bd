import type { FastifyRequest } from 'fastify';

/** The path that was asked for, without `server.basePath` and without the query string. */
export function pathOf(request: Pick<FastifyRequest, 'url'>): string {
  const end = request.url.search(/[?#]/);
  return end < 0 ? request.url : request.url.slice(0, end);
}

/** Goes by the matched route where there is one, since `/%61pi/query` matches `/api/query` too. */
export function isApiRequest(request: FastifyRequest): boolean {
  const path = request.routeOptions.url ?? pathOf(request);
  return path.startsWith('/api/') || path === '/api';
}

/** A proxy may pass the prefix on or strip it, so a path is served with it and without. */
export function withoutBasePath(url: string, basePath: string): string {
  if (!url.startsWith(basePath)) return url;
  const rest = url.slice(basePath.length);
  if (rest === '' || rest.startsWith('?')) return `/${rest}`;
  return rest.startsWith('/') ? rest : url;
}
