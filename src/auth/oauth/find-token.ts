import type { Queryable } from '../../platform/database/transaction.js';
import type { FoundLogin } from '../caller-cache.js';
import { systemRole } from '../caller.js';
import { digest } from '../secrets.js';
import { rolesOfUser } from '../users/user-rows.js';
import { scopesOfClient, splitList } from './scopes.js';

export interface FoundToken extends FoundLogin {
  readonly issuedAt: number;
  readonly expiresAt: number;
  /** As its client's row lists them. */
  readonly resourceIds: string | null;
  /** How long ago a refresh token was first exchanged, if it was. */
  readonly secondsSinceUse: number | null;
}

interface TokenRow extends Omit<FoundToken, 'login'> {
  id: string;
  tokenHash: string;
  userId: number | null;
  username: string | null;
  clientId: string;
  scopes: string[];
  userRoles: string[];
  clientRoles: string | null;
  clientScopes: string | null;
}

function lookUp(table: string, usedAt: string): string {
  return `
    select login_id as id, token_hash as "tokenHash", users.user_id as "userId", username,
      client_id as "clientId", scopes, resource_ids as "resourceIds",
      ${rolesOfUser} as "userRoles", authorities as "clientRoles", scope as "clientScopes",
      floor(extract(epoch from token.created_at))::float8 as "issuedAt",
      floor(extract(epoch from expires_at))::float8 as "expiresAt",
      extract(epoch from expires_at - now())::float8 as "secondsLeft",
      extract(epoch from now() - ${usedAt})::float8 as "secondsSinceUse"
    from ${table} as token
    join keelson_logins using (login_id)
    join oauth_client_details using (client_id)
    left join users on users.user_id = keelson_logins.user_id
    where token_hash = any($1) and expires_at > now() and enabled is not false`;
}

const statements = {
  access: lookUp('oauth_access_token', 'null::timestamptz'),
  refresh: lookUp('oauth_refresh_token', 'used_at'),
};

/** A token that has not expired, with the roles that its holder has now and the scopes that its client still has. */
export async function findToken(
  database: Queryable,
  kind: 'access' | 'refresh',
  token: string,
): Promise<FoundToken | undefined> {
  return (await findTokens(database, kind, [digest(token)]))[0];
}

export async function findTokens(
  database: Queryable,
  kind: 'access' | 'refresh',
  hashes: readonly string[],
): Promise<FoundToken[]> {
  return (await database.query<TokenRow>(statements[kind], [hashes])).map(toFoundToken);
}

function toFoundToken(row: TokenRow): FoundToken {
  const { id, tokenHash, userId, username, clientId, scopes, userRoles, clientRoles, clientScopes, ...details } = row;
  const allowed = scopesOfClient(clientScopes);
  const caller = {
    userId,
    username,
    clientId,
    roles: (userId === null ? splitList(clientRoles).filter((role) => role !== systemRole) : userRoles).sort(),
    scopes: scopes.filter((scope) => allowed.includes(scope)),
  };
  return { login: { id, tokenHash, caller }, ...details };
}
