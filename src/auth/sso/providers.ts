import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { ProviderSettings } from '../../platform/config/sections/auth.js';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { message, Problem } from '../../platform/errors/problem.js';
import { StartupError } from '../../platform/errors/startup-error.js';
import { type Outcome, runStrategy } from '../run-strategy.js';
import { Site } from '../site.js';
import { roleNames } from '../users/user-rows.js';
import { AttemptStore, type SsoRequest } from './attempt-store.js';
import type { OutsideIdentity } from './identities.js';

export interface Provider {
  readonly name: string;
  readonly settings: ProviderSettings;
  /** Without a code in `shown` this begins a login, and with one it finishes it. */
  run(request: FastifyRequest, shown: SsoRequest): Promise<Outcome<OutsideIdentity>>;
}

@Injectable()
export class Providers implements OnModuleInit {
  private readonly byName = new Map<string, Provider>();

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly site: Site,
  ) {}

  async onModuleInit(): Promise<void> {
    for (const [name, settings] of Object.entries(this.settings.auth.providers)) {
      await this.checkRoles(name, settings);
      const { ProviderStrategy } = await import('./provider.strategy.js');
      const strategy = new ProviderStrategy(settings, new AttemptStore(this.database, name));
      const run: Provider['run'] = (request, shown) => {
        const callbackURL = this.site.url(request, `/auth/sso/${name}/callback`);
        return runStrategy(strategy, shown, { callbackURL });
      };
      this.byName.set(name, { name, settings, run });
    }
  }

  named(name: string): Provider {
    const provider = this.byName.get(name);
    if (!provider) throw new Problem('notFound', message('auth.noSuchProvider'));
    return provider;
  }

  private async checkRoles(name: string, { roles }: ProviderSettings): Promise<void> {
    const known = await roleNames(this.database);
    const unknown = roles.find((role) => !known.includes(role));
    if (unknown === undefined) return;
    throw new StartupError(`auth.providers.${name}.roles names ${unknown}, but the roles are ${known.join(', ')}.`);
  }
}
