import type { Settings } from '../../platform/config/settings.js';
import type { Queryable } from '../../platform/database/transaction.js';
import type { FoundLogin } from '../caller-cache.js';
import { allScopes } from '../oauth/scopes.js';
import { digest, newSecret } from '../secrets.js';
import { rolesOfUser } from '../users/user-rows.js';

interface SessionRow {
  id: string;
  userId: number;
  username: string;
  roles: string[];
  secondsLeft: number;
}

/** Gives the cookie's value. */
export async function openSession(transaction: Queryable, loginId: string): Promise<string> {
  const cookie = newSecret();
  await transaction.query('insert into keelson_sessions (token_hash, login_id) values ($1, $2)', [
    digest(cookie),
    loginId,
  ]);
  return cookie;
}

/** Finding a session counts as using it. */
export async function findSession(
  database: Queryable,
  cookie: string,
  { sessionIdleSeconds, sessionSeconds }: Settings['auth'],
): Promise<FoundLogin | undefined> {
  const [row] = await database.query<SessionRow>(
    `update keelson_sessions as session set last_used = now()
     from keelson_logins join users using (user_id)
     where token_hash = $1 and keelson_logins.login_id = session.login_id and enabled
       and last_used > now() - make_interval(secs => $2) and session.created_at > now() - make_interval(secs => $3)
     returning session.login_id as id, user_id as "userId", username, ${rolesOfUser} as roles,
       extract(epoch from session.created_at - now())::float8 + $3 as "secondsLeft"`,
    [digest(cookie), sessionIdleSeconds, sessionSeconds],
  );
  if (!row) return undefined;
  const { id, userId, username, roles, secondsLeft } = row;
  const caller = { userId, username, clientId: null, roles: roles.sort(), scopes: allScopes };
  return { login: { id, caller }, secondsLeft };
}
