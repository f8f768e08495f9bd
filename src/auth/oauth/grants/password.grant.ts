import { Injectable } from '@nestjs/common';
import { Database } from '../../../platform/database/database.js';
import { UserPasswords } from '../../users/user-passwords.js';
import type { TokenAnswer } from '../issue-tokens.js';
import { OAuthError } from '../oauth-error.js';
import { chooseScopes } from '../scopes.js';
import { firstTokens } from './first-tokens.js';
import type { ClientRequest, Grant } from './grant.js';

@Injectable()
export class PasswordGrant implements Grant {
  constructor(
    private readonly database: Database,
    private readonly passwords: UserPasswords,
  ) {}

  async exchange(request: ClientRequest): Promise<TokenAnswer> {
    const { client, parameters, visit } = request;
    const scopes = chooseScopes(parameters.optional('scope'), client.scopes);
    const user = await this.passwords.prove(parameters.required('username'), parameters.required('password'), visit);
    const tokens = user && (await firstTokens(this.database, request, scopes, user));
    if (!tokens) throw new OAuthError('invalid_grant', 'The username or password is wrong.');
    return tokens;
  }
}
