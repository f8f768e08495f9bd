import { listOf, objectOf, orNull } from './components.js';
import type { Route } from './operation.js';
import { boolean, integer, text } from './problem-schemas.js';

const tag = 'Your login';
const instant = { type: 'string', format: 'date-time' };
const done = { json: objectOf({}) };

const identity = objectOf(
  {
    username: orNull(text),
    enabled: boolean,
    authorities: listOf(text),
    clientId: text,
    id: orNull(integer),
    email: orNull(text),
    displayName: orNull(text),
  },
  ['username', 'enabled', 'authorities'],
);

const login = objectOf({
  id: text,
  kind: { type: 'string', enum: ['browser', 'token'] },
  clientId: orNull(text),
  current: boolean,
  remembered: boolean,
  createdAt: instant,
  lastUsedAt: instant,
  expiresAt: instant,
  address: orNull(text),
  userAgent: orNull(text),
});

export const accountRoutes: readonly Route[] = [
  {
    tag,
    method: 'get',
    path: '/api/auth/check',
    summary: 'Show who you are',
    scope: 'read',
    parameters: [{ name: 'details', in: 'query', description: 'Adds id, email and displayName.', schema: boolean }],
    answer: { json: identity },
  },
  {
    tag,
    path: '/api/auth/password',
    summary: 'Change your password, and end your other logins',
    scope: 'write',
    body: { json: objectOf({ currentPassword: text, newPassword: text }, ['currentPassword', 'newPassword']) },
    answer: done,
  },
  {
    tag,
    method: 'get',
    path: '/api/auth/logins',
    summary: 'List your sessions and tokens',
    scope: 'read',
    answer: { json: listOf(login) },
  },
  {
    tag,
    method: 'delete',
    path: '/api/auth/logins',
    summary: 'End your other logins',
    scope: 'write',
    answer: { json: objectOf({ ended: integer }, ['ended']) },
  },
  {
    tag,
    method: 'delete',
    path: '/api/auth/logins/{id}',
    summary: 'End one of your logins',
    scope: 'write',
    parameters: [{ name: 'id', in: 'path', required: true, schema: text }],
    answer: done,
  },
];
