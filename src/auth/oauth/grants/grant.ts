import type { Visit } from '../../visit.js';
import type { Client } from '../clients.js';
import type { TokenAnswer } from '../issue-tokens.js';
import type { Parameters } from '../parameters.js';

export const grantTypes = ['password', 'refresh_token', 'client_credentials'] as const;
export type GrantType = (typeof grantTypes)[number];

export function isGrantType(name: string): name is GrantType {
  return grantTypes.some((type) => type === name);
}

/** A request from a client that has proved who it is. */
export interface ClientRequest {
  readonly client: Client;
  readonly parameters: Parameters;
  readonly visit: Visit;
}

export interface Grant {
  exchange(request: ClientRequest): Promise<TokenAnswer>;
}
