import type { Queryable } from '../../platform/database/transaction.js';
import { digest, newSecret } from '../secrets.js';
import type { Client } from './clients.js';

export interface TokenAnswer {
  readonly access_token: string;
  readonly token_type: 'bearer';
  readonly expires_in: number;
  readonly scope: string;
  readonly refresh_token?: string;
}

export interface TokenOrder {
  readonly loginId: string;
  readonly client: Client;
  readonly scopes: readonly string[];
  /** Absent: no refresh token. */
  readonly refreshScopes?: readonly string[];
}

export async function issueTokens(transaction: Queryable, order: TokenOrder): Promise<TokenAnswer> {
  const { loginId, client, scopes, refreshScopes } = order;
  const store = async (table: string, granted: readonly string[], seconds: number): Promise<string> => {
    const token = newSecret();
    await transaction.query(
      `insert into ${table} (token_hash, login_id, scopes, expires_at)
       values ($1, $2, $3, now() + make_interval(secs => $4))`,
      [digest(token), loginId, granted, seconds],
    );
    return token;
  };
  return {
    access_token: await store('oauth_access_token', scopes, client.accessTokenSeconds),
    token_type: 'bearer',
    expires_in: client.accessTokenSeconds,
    scope: scopes.join(' '),
    refresh_token: refreshScopes && (await store('oauth_refresh_token', refreshScopes, client.refreshTokenSeconds)),
  };
}
