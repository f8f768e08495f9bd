import { Injectable } from '@nestjs/common';
import { PassportStrategy } from '@nestjs/passport';
import { Strategy } from 'passport-http-bearer';
import { Database } from '../../platform/database/database.js';
import type { FoundLogin } from '../caller-cache.js';
import { findToken } from '../oauth/find-token.js';
import { runStrategy } from '../run-strategy.js';

@Injectable()
export class BearerStrategy extends PassportStrategy(Strategy, 'bearer') {
  constructor(private readonly database: Database) {
    super({ passReqToCallback: false });
  }

  async loginOf(authorization: string): Promise<FoundLogin | undefined> {
    // RFC 6750 allows several spaces after the scheme, and the strategy only one.
    const headers = { authorization: authorization.replace(/ +/, ' ') };
    const outcome = await runStrategy<FoundLogin>(this, { headers });
    return outcome.kind === 'success' ? outcome.user : undefined;
  }

  validate(token: string): Promise<FoundLogin | undefined> {
    return findToken(this.database, 'access', token);
  }
}
