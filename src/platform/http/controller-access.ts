import type { Type } from '@nestjs/common';
import { PATH_METADATA } from '@nestjs/common/constants.js';
import { MetadataScanner, type ModulesContainer } from '@nestjs/core';
import { StartupError } from '../errors/startup-error.js';
import { declarationsOn } from './access.js';
import { classAndBases, routeAccess } from './route-access.js';
import { methodsOf, routeConfigOf, setRouteConfig } from './route-config.js';

type Handler = (...args: unknown[]) => unknown;

/** Puts `@Allow` and `@Public` into each route's config for the gate. Nest reads that config in `init()`, so this runs first. */
export function applyControllerAccess(container: ModulesContainer): void {
  const modules = [...container.values()];
  const controllers = modules.flatMap((module) => [...module.controllers.values()]);
  for (const { metatype, instance } of controllers) applyTo(metatype as Type, instance as Record<string, Handler>);

  const controllerClasses = new Set(controllers.flatMap(({ metatype }) => classAndBases(metatype as Type)));
  for (const { metatype } of modules.flatMap((module) => [...module.providers.values()])) {
    if (metatype && !controllerClasses.has(metatype as Type)) refuseDeclarations(metatype as Type);
  }
}

function applyTo(controller: Type, instance: Record<string, Handler>): void {
  const prototype = controller.prototype as Record<string, Handler>;
  for (const name of new MetadataScanner().getAllMethodNames(prototype)) {
    const [declared, handler] = [prototype[name], instance[name]];
    if (!declared || !handler || !Reflect.hasMetadata(PATH_METADATA, declared)) continue;
    const access = routeAccess(controller, name, declared);
    if (access === undefined) continue;

    // Nest takes a route's config from the handler function. Controllers with one base class share that function, so
    // each gets a copy of its own.
    const copy = copyOf(handler);
    setRouteConfig(copy, { ...routeConfigOf(handler), access });
    Object.defineProperty(instance, name, { value: copy, configurable: true, writable: true });
  }
}

function copyOf(handler: Handler): Handler {
  const copy = function (this: unknown, ...args: unknown[]): unknown {
    return handler.apply(this, args);
  };
  for (const key of Reflect.getMetadataKeys(handler)) {
    Reflect.defineMetadata(key, Reflect.getMetadata(key, handler), copy);
  }
  return Object.defineProperty(copy, 'name', { value: handler.name });
}

function refuseDeclarations(provider: Type): void {
  const targets = classAndBases(provider).flatMap((type) => [type, ...methodsOf(type)]);
  if (targets.every((target) => declarationsOn(target).length === 0)) return;
  throw new StartupError(
    `${provider.name} is not a controller, so its @Allow() or @Public() would have no effect. ` +
      'Move it to a controller, or give a service method its roles in @Method().',
  );
}
