import { Injectable } from '@nestjs/common';
import { parse, serialize } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Settings } from '../platform/config/settings.js';

export type CookieName = 'keelson_session' | 'remember-me' | 'keelson_return' | 'keelson_sso' | 'lang';

export function cookieOf(request: FastifyRequest, name: CookieName): string | undefined {
  const header = request.headers.cookie;
  return header === undefined ? undefined : parse(header)[name] || undefined;
}

/** The text of a form field or query parameter that came exactly once. */
export function textIn(fields: unknown, name: string): string | undefined {
  const value = (fields as Record<string, unknown> | null | undefined)?.[name];
  return typeof value === 'string' ? value : undefined;
}

/** The application as a browser sees it, which may be through a proxy: its addresses and its cookies. */
@Injectable()
export class Site {
  private readonly publicOrigin?: string;
  readonly basePath: string;

  constructor({ server }: Settings) {
    this.basePath = server.basePath;
    this.publicOrigin = server.publicUrl ? new URL(server.publicUrl).origin : undefined;
  }

  origin(request: FastifyRequest): string {
    return this.publicOrigin ?? `${request.protocol}://${request.host}`;
  }

  isSecure(request: FastifyRequest): boolean {
    return this.publicOrigin?.startsWith('https:') === true || request.protocol === 'https';
  }

  url(request: FastifyRequest, path: string): string {
    return this.origin(request) + this.basePath + path;
  }

  redirect(reply: FastifyReply, path: string): FastifyReply {
    return reply.redirect(this.basePath + path, 302);
  }

  /** Without `maxAge`, in seconds, it lasts until the browser closes. Only the language is for scripts to read. */
  setCookie(reply: FastifyReply, name: CookieName, value: string, maxAge?: number): void {
    const secure = this.isSecure(reply.request);
    // The console sets the language too, and on another path that would be a second cookie.
    const path = name === 'lang' ? `${this.basePath}/` : this.basePath || '/';
    reply.header(
      'set-cookie',
      serialize(name, value, { path, maxAge, secure, httpOnly: name !== 'lang', sameSite: 'lax' }),
    );
  }

  clearCookie(reply: FastifyReply, name: CookieName): void {
    if (cookieOf(reply.request, name) !== undefined) this.setCookie(reply, name, '', 0);
  }
}
