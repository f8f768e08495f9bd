import { createHmac } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { Throttle } from '../guessing/throttle.js';
import { hashPassword, isCurrentArgon2 } from '../passwords/argon2.js';
import { PasswordChecker } from '../passwords/password-checker.js';
import { parseStoredHash } from '../passwords/stored-hash.js';
import { newSecret } from '../secrets.js';
import type { Visit } from '../visit.js';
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

interface ClientRow {
  client_id: string;
  client_secret: string | null;
  scope: string | null;
  authorized_grant_types: string | null;
  access_token_validity: number | null;
  refresh_token_validity: number | null;
}

@Injectable()
export class Clients implements OnModuleInit {
  /** Fingerprints of hashes with the secrets that matched them: a client sends its secret with every request. */
  private readonly matched = new LRUCache<string, true>({ max: 1000 });
  private readonly fingerprintKey = newSecret();

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly throttle: Throttle,
    private readonly checker: PasswordChecker,
  ) {}

  async onModuleInit(): Promise<void> {
    for (const row of await this.database.query<ClientRow>('select * from oauth_client_details')) {
      await this.hashIfPlain(row);
    }
  }

  async authenticate(credentials: ClientCredentials, visit: Visit): Promise<Client> {
    const row = await this.throttle.attempt(`client:${credentials.id}`, visit, () => this.check(credentials, visit));
    if (!row) throw new OAuthError('invalid_client', 'The client id or secret is wrong.');
    if (!isCurrentArgon2(row.client_secret ?? '')) await this.storeHashOf(credentials.secret, row);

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
    // The row may have been carried over since the start.
    if (row) await this.hashIfPlain(row);

    const stored = row?.client_secret ?? undefined;
    const fingerprint = createHmac('sha256', this.fingerprintKey).update(`${stored}\0${secret}`).digest('base64');
    if (this.matched.get(fingerprint) ?? (await this.checker.matches(stored, secret))) {
      this.matched.set(fingerprint, true);
      return row;
    }
    const reason = row ? 'wrong client secret' : 'unknown client';
    visit.log.warn({ event: 'login.failed', clientId: row?.client_id, reason }, 'Login failed');
    return undefined;
  }

  private async hashIfPlain(row: ClientRow): Promise<void> {
    const { kind, value } = parseStoredHash(row.client_secret ?? '');
    if (kind === 'plain') row.client_secret = await this.storeHashOf(value, row);
  }

  private async storeHashOf(secret: string, row: ClientRow): Promise<string> {
    const hash = await hashPassword(secret);
    await this.database.query(
      'update oauth_client_details set client_secret = $3 where client_id = $1 and client_secret = $2',
      [row.client_id, row.client_secret, hash],
    );
    return hash;
  }
}

/** To Spring, zero or less means for ever. No token of ours lasts for ever. */
function positiveOr(seconds: number | null, fallback: number): number {
  return seconds !== null && seconds > 0 ? seconds : fallback;
}
