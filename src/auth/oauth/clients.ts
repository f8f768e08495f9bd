import { Injectable } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { Throttle } from '../guessing/throttle.js';
import type { Visit } from '../visit.js';
import { ClientSecrets, type SecretRow } from './client-secrets.js';
import { OAuthError } from './oauth-error.js';
import type { ClientCredentials } from './presented-client.js';
import { scopesOfClient, splitList } from './scopes.js';

export interface Client {
  readonly id: string;
  readonly grantTypes: readonly string[];
  readonly scopes: readonly string[];
  readonly accessTokenSeconds: number;
  readonly refreshTokenSeconds: number;
}

interface ClientRow extends SecretRow {
  scope: string | null;
  authorized_grant_types: string | null;
  access_token_validity: number | null;
  refresh_token_validity: number | null;
}

@Injectable()
export class Clients {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly throttle: Throttle,
    private readonly secrets: ClientSecrets,
  ) {}

  async authenticate(credentials: ClientCredentials, visit: Visit): Promise<Client> {
    const row = await this.throttle.attempt(`client:${credentials.id}`, visit, () => this.check(credentials, visit));
    if (!row) throw new OAuthError('invalid_client', 'The client id or secret is wrong.');
    await this.secrets.upgrade(row, credentials.secret);

    const { accessTokenSeconds, refreshTokenSeconds } = this.settings.oauth;
    return {
      id: row.client_id,
      grantTypes: splitList(row.authorized_grant_types),
      scopes: scopesOfClient(row.scope),
      accessTokenSeconds: positiveOr(row.access_token_validity, accessTokenSeconds),
      refreshTokenSeconds: positiveOr(row.refresh_token_validity, refreshTokenSeconds),
    };
  }

  private async check({ id, secret }: ClientCredentials, visit: Visit): Promise<ClientRow | undefined> {
    const [row] = await this.database.query<ClientRow>('select * from oauth_client_details where client_id = $1', [
      id.includes('\0') ? null : id,
    ]);
    if (await this.secrets.matches(row, secret)) return row;
    const reason = row ? 'wrong client secret' : 'unknown client';
    visit.log.warn({ event: 'login.failed', clientId: row?.client_id, reason }, 'Login failed');
    return undefined;
  }
}

/** To Spring, zero or less means for ever. No token of ours lasts for ever. */
function positiveOr(seconds: number | null, fallback: number): number {
  return seconds !== null && seconds > 0 ? seconds : fallback;
}
