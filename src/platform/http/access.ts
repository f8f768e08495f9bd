import { configureRoute, type RouteDecorator } from './route-config.js';

export interface Requirement {
  /** Defaults to `read` for GET and HEAD, and to `write` for the rest. */
  readonly scope?: 'read' | 'write';
  /** Any one of them will do. */
  readonly roles?: readonly string[];
}

declare module 'fastify' {
  interface FastifyContextConfig {
    /** A route that declares nothing needs a login. */
    access?: 'public' | Requirement;
  }
}

/** Opens a route to anonymous callers. The test that lists every route must name it too. */
export function Public(): RouteDecorator {
  return configureRoute({ access: 'public' });
}

export function Allow(requirement: Requirement): RouteDecorator {
  return configureRoute({ access: requirement });
}
