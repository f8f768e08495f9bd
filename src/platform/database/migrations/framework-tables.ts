const loginTables = [
  'users',
  'authority',
  'user_authorities',
  'persistent_logins',
  'oauth_client_details',
  'oauth_access_token',
  'oauth_refresh_token',
];

/** A table that Keelson itself keeps, or whose name it reserves. */
export function isFrameworkTable({ schema, name }: { readonly schema?: string; readonly name: string }): boolean {
  return schema === undefined && (name.startsWith('keelson_') || loginTables.includes(name));
}
