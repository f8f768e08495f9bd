import { Controller, Get, Req, UseFilters } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Public } from '../../platform/http/access.js';
import { Site, textIn } from '../site.js';
import { grantTypes } from './grants/grant.js';
import { OAuthError } from './oauth-error.js';
import { OAuthErrorFilter } from './oauth-error.filter.js';
import { allScopes } from './scopes.js';

/** Describes the OAuth endpoints, as RFC 8414 has it. */
@Public()
@Controller()
@UseFilters(OAuthErrorFilter)
export class MetadataController {
  constructor(private readonly site: Site) {}

  @Get('.well-known/oauth-authorization-server')
  metadata(@Req() http: FastifyRequest): object {
    const issuer = this.site.url(http, '');
    const endpoints = Object.entries({ token: 'token', revocation: 'revoke', introspection: 'introspect' });
    const described = endpoints.flatMap<[string, unknown]>(([name, path]) => [
      [`${name}_endpoint`, `${issuer}/oauth/${path}`],
      [`${name}_endpoint_auth_methods_supported`, ['client_secret_basic', 'client_secret_post']],
    ]);
    return {
      issuer,
      ...Object.fromEntries(described),
      grant_types_supported: grantTypes,
      response_types_supported: [],
      scopes_supported: allScopes,
    };
  }

  /** Where RFC 8414 has clients look when the issuer has a path. */
  @Get('.well-known/oauth-authorization-server/*')
  metadataForBasePath(@Req() http: FastifyRequest): object {
    if (`/${textIn(http.params, '*')}` === this.site.basePath) return this.metadata(http);
    throw new OAuthError('invalid_request', 'No issuer has this path.', 404);
  }
}
