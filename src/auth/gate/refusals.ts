import { message, Problem } from '../../platform/errors/problem.js';
import type { Requirement } from '../../platform/http/access.js';
import type { Caller } from '../caller.js';

export const realm = 'realm="keelson"';

export function isReading(method: string): boolean {
  return method === 'GET' || method === 'HEAD';
}

/** A request with no token at all gets no error code (RFC 6750, 3.1). */
export function noLogin(): Problem {
  return new Problem('unauthorized', message('auth.loginRequired'), challenge(''));
}

export function badToken(): Problem {
  return new Problem('unauthorized', message('auth.badToken'), challenge(', error="invalid_token"'));
}

/** Why this caller may not use a closed route, if they may not. */
export function refusalOf(caller: Caller, access: Requirement | undefined, method: string): Problem | undefined {
  const scope = access?.scope ?? (isReading(method) ? 'read' : 'write');
  if (!caller.scopes.includes(scope)) {
    const details = challenge(`, error="insufficient_scope", scope="${scope}"`);
    return new Problem('forbidden', message('auth.scopeRequired', { scope }), details);
  }
  if (access?.roles && !access.roles.some((role) => caller.roles.includes(role))) {
    return new Problem('forbidden', message('auth.roleRequired', { roles: access.roles.join(', ') }));
  }
  return undefined;
}

function challenge(parameters: string): Problem['details'] {
  return { headers: { 'www-authenticate': `Bearer ${realm}${parameters}` } };
}
