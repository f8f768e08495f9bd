import { ROLE_ADMIN } from '../../auth/caller.js';
import { pageRequestSchema, queryRequestSchema } from '../../query/request-schemas.js';
import { exportRequestSchema } from '../../tables/export/formats.js';
import type { CallerView } from '../caller-view.js';
import { jsonSchemaOf } from '../json-schema.js';
import { listOf, objectOf, orNull } from './components.js';
import { xlsxType, type Route } from './operation.js';
import { integer, text } from './problem-schemas.js';

const rows = listOf({ type: 'object', description: 'The selected items, nested as their paths are.' });

export function queryRoutes(view: CallerView): Route[] {
  const from = `select * from ${view.entities[0]?.name ?? 'Entity'}`;
  const query = { json: jsonSchemaOf(queryRequestSchema), example: { query: `${from} limit :n`, params: { n: 10 } } };
  const routes: Omit<Route, 'tag' | 'scope'>[] = [
    { path: '/api/query', summary: 'Run a query', body: query, answer: { json: rows } },
    {
      path: '/api/query/page',
      summary: 'Get one page of a query',
      body: { json: jsonSchemaOf(pageRequestSchema), example: { query: from, size: 10, total: true } },
      answer: {
        json: objectOf({ entries: rows, nextCursor: orNull(text), totalNumEntries: integer }, [
          'entries',
          'nextCursor',
        ]),
      },
    },
    {
      path: '/api/query/export',
      summary: 'Download a query as a file',
      body: { json: jsonSchemaOf(exportRequestSchema), example: { query: from, format: 'csv' } },
      answer: { fileTypes: ['text/csv', xlsxType, 'application/x-ndjson', 'text/html'] },
    },
    {
      method: 'get',
      path: '/api/catalog',
      summary: 'List the entities, fields, relations and methods that you may use',
      answer: { json: { type: 'object' } },
    },
  ];
  if (view.roles.includes(ROLE_ADMIN)) {
    routes.push({
      path: '/api/query/explain',
      summary: "Show a query's SQL and PostgreSQL's plan",
      body: query,
      answer: { json: objectOf({ sql: text, parameters: listOf({}), plan: text }, ['sql', 'plan']) },
    });
  }
  return routes.map((route) => ({ ...route, tag: 'Queries', scope: 'read' }));
}
