export const ROLE_ADMIN = 'ROLE_ADMIN';
export const ROLE_POWER_USER = 'ROLE_POWER_USER';
export const ROLE_USER = 'ROLE_USER';

/** Who is asking: a user, a client with a token of its own, the system, or the unknown caller of a public method. */
export interface Caller {
  /** Null unless the caller is a user, as is `username`. */
  readonly userId: number | null;
  readonly username: string | null;
  /** Null unless the caller sent a token. */
  readonly clientId: string | null;
  /** Sorted. */
  readonly roles: readonly string[];
  readonly scopes: readonly string[];
}

/** Passes every access rule. It is left out wherever a user's or a client's roles are read, so no row can grant it. */
export const systemRole = 'keelson:system';

const nobody = { userId: null, username: null, clientId: null };

export const systemCaller: Caller = { ...nobody, roles: [systemRole], scopes: ['read', 'write'] };
export const anonymousCaller: Caller = { ...nobody, roles: [], scopes: [] };

/** Whether this is the caller of `System.run`. */
export function isSystem(caller: Pick<Caller, 'roles'>): boolean {
  return caller.roles.includes(systemRole);
}

/** The caller as logs and the change log name them. */
export function callerName(caller: Caller): string {
  if (caller.username !== null) return caller.username;
  if (caller.clientId !== null) return `client:${caller.clientId}`;
  return isSystem(caller) ? 'system' : 'anonymous';
}
