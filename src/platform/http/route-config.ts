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
    for (const handler of descriptor ? [descriptor.value as object] : methodsOf(target)) {
      setRouteConfig(handler, { ...config, ...routeConfigOf(handler) });
    }
  };
}

export function routeConfigOf(handler: object): FastifyContextConfig | undefined {
  return Reflect.getMetadata(metadataKey, handler) as FastifyContextConfig | undefined;
}

export function setRouteConfig(handler: object, config: FastifyContextConfig): void {
  Reflect.defineMetadata(metadataKey, config, handler);
}

/** The methods that are written in this class, without those that it inherits. */
export function methodsOf(type: object): object[] {
  const descriptors = Object.getOwnPropertyDescriptors((type as { prototype?: object }).prototype ?? {});
  return Object.values<{ value?: unknown }>(descriptors).flatMap(({ value }) =>
    typeof value === 'function' && value !== type ? [value] : [],
  );
}
