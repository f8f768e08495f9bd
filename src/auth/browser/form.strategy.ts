import { Injectable } from '@nestjs/common';
import { PassportStrategy } from '@nestjs/passport';
import type { FastifyRequest } from 'fastify';
import { Strategy } from 'passport-local';
import { runStrategy } from '../run-strategy.js';
import { textIn } from '../site.js';
import { type ProvenUser, UserPasswords } from '../users/user-passwords.js';
import { type Visit, visitOf } from '../visit.js';

@Injectable()
export class FormStrategy extends PassportStrategy(Strategy, 'form') {
  constructor(private readonly passwords: UserPasswords) {
    super({ passReqToCallback: true });
  }

  async userOf(request: FastifyRequest): Promise<ProvenUser | undefined> {
    const body = { username: textIn(request.body, 'j_username'), password: textIn(request.body, 'j_password') };
    const outcome = await runStrategy<ProvenUser>(this, { body, visit: visitOf(request) });
    return outcome.kind === 'success' ? outcome.user : undefined;
  }

  validate({ visit }: { visit: Visit }, username: string, password: string): Promise<ProvenUser | undefined> {
    return this.passwords.prove(username, password, visit);
  }
}
