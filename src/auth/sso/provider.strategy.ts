import { callbackify } from 'node:util';
import { PassportStrategy } from '@nestjs/passport';
import OAuth2Strategy from 'passport-oauth2';
import type { ProviderSettings } from '../../platform/config/sections/auth.js';
import type { AttemptStore } from './attempt-store.js';
import type { OutsideIdentity } from './identities.js';
import { requestIdentity, requestToken } from './provider-requests.js';

/** The authorization code flow with state and PKCE. The identity is what the provider's user-info address says. */
export class ProviderStrategy extends PassportStrategy(OAuth2Strategy, 'sso') {
  constructor(
    private readonly provider: ProviderSettings,
    attempts: AttemptStore,
  ) {
    super({
      authorizationURL: provider.authorizationUrl,
      tokenURL: provider.tokenUrl,
      clientID: provider.clientId,
      clientSecret: provider.clientSecret,
      scope: provider.scopes,
      pkce: true,
      // The published types lack the form of `store` that is given the PKCE verifier.
      store: attempts as unknown as OAuth2Strategy.StateStore,
    });
    // The library's own request has no limit of time or size, and throws where nothing can catch it if the answer is `null`.
    const exchange = callbackify((code: string, grant: Record<string, string>) => requestToken(provider, code, grant));
    Object.assign(this._oauth2, { getOAuthAccessToken: exchange });
  }

  validate(accessToken: string): Promise<OutsideIdentity> {
    return requestIdentity(this.provider, accessToken);
  }
}
