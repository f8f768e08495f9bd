import { unescape } from 'node:querystring';
import { OAuthError } from './oauth-error.js';
import type { Parameters } from './parameters.js';

export interface ClientCredentials {
  readonly id: string;
  readonly secret: string;
}

/** From a Basic header or from the parameters, never both (RFC 6749, 2.3.1). */
export function clientCredentialsOf(authorization: string | undefined, parameters: Parameters): ClientCredentials {
  const id = parameters.optional('client_id');
  const secret = parameters.optional('client_secret');
  if (authorization === undefined || !/^basic\b/i.test(authorization)) {
    if (id === undefined || secret === undefined) {
      throw new OAuthError('invalid_client', 'Give the client id and secret, in a Basic header or in the body.');
    }
    return { id, secret };
  }

  if (secret !== undefined) throw new OAuthError('invalid_request', 'The client authenticates in more than one way.');
  const basic = parseBasic(authorization);
  if (id !== undefined && id !== basic.id) {
    throw new OAuthError('invalid_request', 'The header and client_id name different clients.');
  }
  return basic;
}

function parseBasic(authorization: string): ClientCredentials {
  const encoded = /^basic +([A-Za-z0-9+/]+=*)$/i.exec(authorization)?.[1] ?? '';
  const pair = Buffer.from(encoded, 'base64').toString();
  const colon = pair.indexOf(':');
  if (colon < 0 || colon === pair.length - 1) throw new OAuthError('invalid_client', 'The Basic header has no secret.');
  return { id: formDecode(pair.slice(0, colon)), secret: formDecode(pair.slice(colon + 1)) };
}

/** Unlike decodeURIComponent, this leaves a stray % as it is. */
function formDecode(text: string): string {
  return unescape(text.replaceAll('+', ' '));
}
