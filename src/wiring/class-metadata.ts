import type { Type } from '@nestjs/common';
import {
  ENHANCER_KEY_TO_SUBTYPE_MAP,
  PARAMTYPES_METADATA,
  PROPERTY_DEPS_METADATA,
  ROUTE_ARGS_METADATA,
  SELF_DECLARED_DEPS_METADATA,
} from '@nestjs/common/constants.js';
import { MetadataScanner } from '@nestjs/core';
import { dereference } from './module-graph.js';

function listOn<Item>(target: object, key: string): Item[] {
  return (Reflect.getMetadata(key, target) as Item[] | undefined) ?? [];
}

/** The tokens that a class injects, through its constructor or its properties. */
export function dependenciesOf(type: Type): unknown[] {
  const parameters = [...listOn(type, PARAMTYPES_METADATA)];
  for (const { index, param } of listOn<{ index: number; param: unknown }>(type, SELF_DECLARED_DEPS_METADATA)) {
    parameters[index] = param;
  }
  const properties = listOn<{ type: unknown }>(type, PROPERTY_DEPS_METADATA).map((property) => property.type);
  return [...parameters, ...properties].map(dereference);
}

/** The classes of the guards, interceptors, pipes and filters that a controller names. Nest makes these for it. */
export function enhancersOf(controller: Type): Type[] {
  const prototype = controller.prototype as Record<string, object>;
  const names = new MetadataScanner().getAllMethodNames(prototype);
  const targets = [controller, ...names.flatMap((name) => prototype[name] ?? [])];
  const declared = Object.keys(ENHANCER_KEY_TO_SUBTYPE_MAP).flatMap((key) => targets.flatMap((it) => listOn(it, key)));
  const ofParameters = names.flatMap((name) => {
    const parameters = Reflect.getMetadata(ROUTE_ARGS_METADATA, controller, name) as
      Record<string, { pipes?: unknown[] }> | undefined;
    return Object.values(parameters ?? {}).flatMap(({ pipes }) => pipes ?? []);
  });
  return [...declared, ...ofParameters].filter((enhancer): enhancer is Type => typeof enhancer === 'function');
}
