import type { Queryable } from '../../platform/database/transaction.js';
import { systemRole } from '../caller.js';

/** SQL for the roles of the user whose row is named `users`. */
export const rolesOfUser = `array(
  select name::text from user_authorities join authority using (authority_id)
  where user_authorities.user_id = users.user_id and name <> '${systemRole}')`;

export async function roleNames(database: Queryable): Promise<string[]> {
  const rows = await database.query<{ name: string }>('select name from authority order by name');
  return rows.map((row) => row.name);
}

/** Gives the new user's id, or undefined if the name is taken. */
export async function addUser(
  database: Queryable,
  user: { username: string; passwordHash: string; roles: readonly string[] },
): Promise<number | undefined> {
  const [added] = await database.query<{ user_id: number }>(
    `with added as (
       insert into users (username, password) values ($1, $2) on conflict (username) do nothing returning user_id
     ), granted as (
       insert into user_authorities (user_id, authority_id)
       select user_id, authority_id from added, authority where name = any($3)
     )
     select user_id from added`,
    [user.username, user.passwordHash, user.roles],
  );
  return added?.user_id;
}
