/** What the dev and test profiles seed: each name with its published secret. */
export const demoUsers: Readonly<Record<string, string>> = { admin: 'admin', power: 'power', user: 'user' };

export const demoClients: Readonly<Record<string, string>> = {
  'simple-client': 'simple-client-secret-key',
  'demo-client': 'demo-client-secret',
};
