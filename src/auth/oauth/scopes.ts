import { OAuthError } from './oauth-error.js';

/** What a browser session has, and a client that lists no scopes. */
export const allScopes: readonly string[] = ['read', 'write'];

/** Spring separates the lists in a client's row by commas, and OAuth its scopes by spaces. */
export function splitList(list: string | null | undefined): string[] {
  return [...new Set(list?.split(/[\s,]+/).filter(Boolean))];
}

export function scopesOfClient(listed: string | null): readonly string[] {
  const scopes = splitList(listed);
  return scopes.length > 0 ? scopes : allScopes;
}

/** Spring's JdbcClientDetailsService reads an empty column as these two grants, not as all of them. */
export function grantTypesOfClient(listed: string | null): readonly string[] {
  const grantTypes = splitList(listed);
  return grantTypes.length > 0 ? grantTypes : ['authorization_code', 'refresh_token'];
}

/** Asking for none gives all that are allowed. */
export function chooseScopes(asked: string | undefined, allowed: readonly string[]): readonly string[] {
  const scopes = splitList(asked);
  if (scopes.some((scope) => !allowed.includes(scope))) {
    throw new OAuthError('invalid_scope', 'The scope is wider than what was granted.');
  }
  return scopes.length > 0 ? scopes : allowed;
}
