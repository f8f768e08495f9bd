import { Controller, Get, Param, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Database } from '../../platform/database/database.js';
import { Public } from '../../platform/http/access.js';
import { BrowserLogins } from '../browser/browser-logins.js';
import { ReturnAddress } from '../browser/return-address.js';
import { newSecret } from '../secrets.js';
import { Site, textIn } from '../site.js';
import { visitOf } from '../visit.js';
import { attemptSeconds } from './attempt-store.js';
import { type OutsideIdentity, userOfIdentity } from './identities.js';
import { errorIn } from './provider-requests.js';
import { type Provider, Providers } from './providers.js';

@Public()
@Controller('auth/sso/:provider')
export class SsoController {
  constructor(
    private readonly database: Database,
    private readonly providers: Providers,
    private readonly browser: BrowserLogins,
    private readonly returnAddress: ReturnAddress,
    private readonly site: Site,
  ) {}

  @Get()
  async begin(
    @Param('provider') name: string,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    // The cookie is reused, so that logins begun in two tabs can both finish.
    const browser = this.site.cookie(request, 'sso') ?? newSecret();
    const outcome = await this.providers.named(name).run(request, { browser, query: {} });
    if (outcome.kind !== 'redirect') throw new Error(`The strategy for ${name} gave no address to go to.`);
    this.site.setCookie(reply, 'sso', browser, attemptSeconds);
    await reply.redirect(outcome.location, 302);
  }

  @Get('callback')
  async finish(
    @Param('provider') name: string,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const provider = this.providers.named(name);
    const refuse = (page: string, details: object): FastifyReply => {
      visitOf(request).log.warn({ event: 'login.failed', provider: name, ...details }, 'Login failed');
      return this.site.redirect(reply, `/login.html?error=${page}`);
    };

    const identity = await identityIn(request, provider, this.site.cookie(request, 'sso'));
    if ('reason' in identity) return refuse('provider', identity);
    const user = await this.database.transaction((transaction) =>
      userOfIdentity(transaction, name, provider.settings, identity),
    );
    if (!user || !(await this.browser.begin(reply, user, { way: `sso:${name}`, remember: false }))) {
      return refuse('identity', { subject: identity.subject, reason: user ? 'disabled' : 'unknown identity' });
    }
    await this.returnAddress.follow(reply);
  }
}

async function identityIn(
  request: FastifyRequest,
  provider: Provider,
  browser: string | undefined,
): Promise<OutsideIdentity | { reason: string }> {
  const query = { code: textIn(request.query, 'code'), state: textIn(request.query, 'state') };
  if (!query.code) return { reason: `The callback has no code${errorIn(request.query)}` };
  if (browser === undefined)
    return { reason: 'The browser sent no cookie: the login began at another host, or too long ago' };
  try {
    const outcome = await provider.run(request, { browser, query });
    return outcome.kind === 'success' ? outcome.user : { reason: 'wrong, missing or used state' };
  } catch (error) {
    // passport-oauth2 wraps the error of the token request in one that says only that it failed.
    const cause = (error as { oauthError?: unknown }).oauthError ?? error;
    return { reason: cause instanceof Error ? cause.message : 'the provider failed' };
  }
}
