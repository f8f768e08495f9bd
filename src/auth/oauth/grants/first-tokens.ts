import type { Database } from '../../../platform/database/database.js';
import { beginLogin } from '../../logins/begin-login.js';
import type { ProvenUser } from '../../users/user-passwords.js';
import { issueTokens, type TokenAnswer } from '../issue-tokens.js';
import type { ClientRequest } from './grant.js';

/** Begins a login with its first tokens. Only a user's login can be refreshed (RFC 6749, 4.4.3). */
export async function firstTokens(
  database: Database,
  { client, parameters, visit }: ClientRequest,
  scopes: readonly string[],
  user?: ProvenUser,
): Promise<TokenAnswer | undefined> {
  const refreshScopes = user && client.grantTypes.includes('refresh_token') ? scopes : undefined;
  return database.transaction(async (transaction) => {
    const loginId = await beginLogin(transaction, { user, clientId: client.id }, visit);
    if (loginId === undefined) return undefined;
    const tokens = await issueTokens(transaction, { loginId, client, scopes, refreshScopes });
    const way = parameters.required('grant_type');
    visit.log.info({ event: 'login', way, loginId, username: user?.username, clientId: client.id }, 'Logged in');
    return tokens;
  });
}
