import proxyAddr from '@fastify/proxy-addr';
import { Injectable } from '@nestjs/common';
import { parse, serialize } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Settings } from '../platform/config/settings.js';
import { hostWithForwardedPort } from './forwarded-port.js';

/** A key of `auth.cookies`, which gives the cookie's name. */
export type Cookie = keyof Settings['auth']['cookies'];

/** The text of a form field or query parameter that came exactly once. */
export function textIn(fields: unknown, name: string): string | undefined {
  const value = (fields as Record<string, unknown> | null | undefined)?.[name];
  return typeof value === 'string' ? value : undefined;
}

/** The application as a browser sees it, which may be through a proxy: its addresses and its cookies. */
@Injectable()
export class Site {
  private readonly publicOrigin?: string;
  private readonly cookieNames: Settings['auth']['cookies'];
  private readonly isProxy: (address: string, hop: number) => boolean;
  readonly basePath: string;

  constructor({ server, auth }: Settings) {
    this.cookieNames = auth.cookies;
    this.isProxy = proxyAddr.compile([...server.trustProxy]);
    this.basePath = server.basePath;
    this.publicOrigin = server.publicUrl ? new URL(server.publicUrl).origin : undefined;
  }

  origin(request: FastifyRequest): string {
    if (this.publicOrigin) return this.publicOrigin;
    const isForwarded = this.isProxy(request.socket.remoteAddress ?? '', 0);
    return `${request.protocol}://${isForwarded ? hostWithForwardedPort(request) : request.host}`;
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

  cookie(request: FastifyRequest, cookie: Cookie): string | undefined {
    const header = request.headers.cookie;
    return header === undefined ? undefined : parse(header)[this.cookieNames[cookie]] || undefined;
  }

  /** Without `maxAge`, in seconds, it lasts until the browser closes. Only the language is for scripts to read. */
  setCookie(reply: FastifyReply, cookie: Cookie, value: string, maxAge?: number): void {
    const secure = this.isSecure(reply.request);
    // The console sets the language too, and on another path that would be a second cookie.
    const path = cookie === 'language' ? `${this.basePath}/` : this.basePath || '/';
    reply.header(
      'set-cookie',
      serialize(this.cookieNames[cookie], value, {
        path,
        maxAge,
        secure,
        httpOnly: cookie !== 'language',
        sameSite: 'lax',
      }),
    );
  }

  clearCookie(reply: FastifyReply, cookie: Cookie): void {
    if (this.cookie(reply.request, cookie) !== undefined) this.setCookie(reply, cookie, '', 0);
  }
}
