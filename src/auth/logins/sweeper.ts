import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { Log } from '../../platform/logging/log.js';

const descendants = ['keelson_sessions', 'persistent_logins', 'oauth_access_token', 'oauth_refresh_token'];

/** Deletes what has expired. Nothing depends on it for safety: every look-up checks the time itself. */
@Injectable()
export class Sweeper implements OnApplicationBootstrap, OnModuleDestroy {
  private timer?: NodeJS.Timeout;
  private sweeping?: Promise<void>;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    const sweepUnlessBusy = (): void => {
      this.sweeping ??= this.sweep()
        .catch((error: unknown) => this.log.warn({ err: error }, 'Expired logins could not be swept'))
        .finally(() => (this.sweeping = undefined));
    };
    sweepUnlessBusy();
    this.timer = setInterval(sweepUnlessBusy, this.settings.auth.sweepSeconds * 1000).unref();
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    await this.sweeping;
  }

  async sweep(): Promise<void> {
    const { auth } = this.settings;
    const olderThan = (column: string, seconds: number): string => `${column} < now() - ${seconds} * interval '1 s'`;
    const childless = descendants.map(
      (table) => `not exists (select from ${table} where login_id = keelson_logins.login_id)`,
    );
    const expired: [table: string, condition: string][] = [
      ['keelson_sessions', olderThan('last_used', auth.sessionIdleSeconds)],
      ['keelson_sessions', olderThan('created_at', auth.sessionSeconds)],
      ['persistent_logins', olderThan('last_used', auth.rememberMeSeconds)],
      ['oauth_access_token', 'expires_at < now()'],
      ['oauth_refresh_token', 'expires_at < now()'],
      ['keelson_sso_attempts', 'expires_at < now()'],
      ['keelson_login_failures', olderThan('failed_at', auth.failureWindowSeconds)],
      ['keelson_public_calls', olderThan('since', 60)],
      ['keelson_logins', childless.join(' and ')],
    ];
    for (const [table, condition] of expired) {
      // Skipping locked rows keeps it from waiting for, or deadlocking with, a request or another instance's sweep.
      await this.database.query(
        `delete from ${table} where ctid = any(array(select ctid from ${table} where ${condition} for update skip locked))`,
      );
    }
  }
}
