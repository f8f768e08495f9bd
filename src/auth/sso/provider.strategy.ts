import { PassportStrategy } from '@nestjs/passport';
import OAuth2Strategy from 'passport-oauth2';
import type { ProviderSettings } from '../../platform/config/sections/auth.js';
import type { AttemptStore } from './attempt-store.js';
import type { OutsideIdentity } from './identities.js';

export const providerTimeoutMilliseconds = 10_000;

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
  }

  async validate(accessToken: string): Promise<OutsideIdentity> {
    const { userInfoUrl, subjectClaim, usernameClaim } = this.provider;
    const answer = await fetch(userInfoUrl, {
      headers: { authorization: `Bearer ${accessToken}`, accept: 'application/json' },
      signal: AbortSignal.timeout(providerTimeoutMilliseconds),
    });
    if (!answer.ok) throw new Error(`The user-info address answered with status ${answer.status}`);

    const claims = (await answer.json()) as Record<string, unknown> | null;
    const subject = claimText(claims?.[subjectClaim]);
    if (subject === undefined) throw new Error(`The user info has no usable "${subjectClaim}"`);
    return { subject, name: claimText(claims?.[usernameClaim]) ?? subject };
  }
}

/** GitHub's ids are numbers. One that JSON has rounded could be somebody else's. */
function claimText(claim: unknown): string | undefined {
  if (Number.isSafeInteger(claim)) return String(claim);
  return typeof claim === 'string' && /^[^\p{Control}\p{Surrogate}]{1,255}$/u.test(claim) ? claim : undefined;
}
