export const ROLE_ADMIN = 'ROLE_ADMIN';
export const ROLE_POWER_USER = 'ROLE_POWER_USER';
export const ROLE_USER = 'ROLE_USER';

/** Who is asking: a user (through a session or a token), or a client with a token of its own. */
export interface Caller {
  /** Null for a client's own token, as is `username`. */
  readonly userId: number | null;
  readonly username: string | null;
  /** Null for a browser session. */
  readonly clientId: string | null;
  /** Sorted. */
  readonly roles: readonly string[];
  readonly scopes: readonly string[];
}

/** The caller as logs and the change log name them. */
export function callerName(caller: Caller): string {
  return caller.username ?? `client:${caller.clientId}`;
}
