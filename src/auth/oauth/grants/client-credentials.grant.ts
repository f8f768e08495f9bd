import { Injectable } from '@nestjs/common';
import { Database } from '../../../platform/database/database.js';
import type { TokenAnswer } from '../issue-tokens.js';
import { OAuthError } from '../oauth-error.js';
import { chooseScopes } from '../scopes.js';
import { firstTokens } from './first-tokens.js';
import type { ClientRequest, Grant } from './grant.js';

@Injectable()
export class ClientCredentialsGrant implements Grant {
  constructor(private readonly database: Database) {}

  async exchange(request: ClientRequest): Promise<TokenAnswer> {
    const scopes = chooseScopes(request.parameters.optional('scope'), request.client.scopes);
    const tokens = await firstTokens(this.database, request, scopes);
    if (!tokens) throw new OAuthError('invalid_client', 'The client has been removed.');
    return tokens;
  }
}
