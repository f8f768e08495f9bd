import { message, type Message } from '../../platform/errors/problem.js';

export const shortestPassword = 8;
export const longestPassword = 1024;

/** Why this cannot be someone's new password, if it cannot. Characters are counted as code points. */
export function newPasswordFault(password: string): Message | undefined {
  const length = [...password.normalize('NFC')].length;
  if (length < shortestPassword) return message('auth.password.tooShort', { count: shortestPassword });
  if (length > longestPassword) return message('auth.password.tooLong', { count: longestPassword });
  // No form can send these again, and every lone surrogate would be hashed as the same character.
  if (/[\0\r\n\p{Surrogate}]/u.test(password)) return message('auth.password.untypable');
  return undefined;
}
