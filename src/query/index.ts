export { defineFunction, QueryFunction } from './plan/query-function.js';
export { Queries, type QueryContext, type QueryRequest } from './queries.js';
