import { RouteConfig } from '@nestjs/platform-fastify';
import type { FastifyContextConfig } from 'fastify';

export type RouteDecorator = ClassDecorator & MethodDecorator;

const { KEY: metadataKey } = RouteConfig({});

/**
 * Adds to a route's Fastify config, which hooks can read before the body is. Nest's own decorator replaces the config
 * and ignores controllers; this one merges, and on a controller it reaches every route that has not said otherwise.
 */
export function configureRoute(config: FastifyContextConfig): RouteDecorator {
  return (target: object, _name?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const descriptors = descriptor
      ? [descriptor]
      : Object.values(Object.getOwnPropertyDescriptors((target as { prototype: object }).prototype));
    for (const { value: handler } of descriptors as { value?: unknown }[]) {
      if (typeof handler !== 'function') continue;
      const own = Reflect.getMetadata(metadataKey, handler) as FastifyContextConfig | undefined;
      Reflect.defineMetadata(metadataKey, { ...config, ...own }, handler);
    }
  };
}
