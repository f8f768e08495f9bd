/** What every `WWW-Authenticate` header names. */
export const realm = 'realm="keelson"';
