export const [ADMIN, POWER, USER] = ['ROLE_ADMIN', 'ROLE_POWER_USER', 'ROLE_USER'];

export interface Caller {
  name: string;
  userId: number | null;
  roles: string[];
}

/** The demo logins, and the demo client with a token of its own. */
export const callers: Caller[] = [
  { name: 'admin', userId: 1, roles: [ADMIN, POWER, USER] },
  { name: 'power', userId: 2, roles: [POWER, USER] },
  { name: 'user', userId: 3, roles: [USER] },
  { name: 'client', userId: null, roles: [USER] },
];
