import { Injectable } from '@nestjs/common';
import type { Operator } from '../../catalog/model.js';
import type { Message } from '../../platform/errors/problem.js';
import type { CallContext } from '../call-context.js';

/** One row that is being written. Values are in the forms that JSON gives them. */
export interface PendingWrite<Entity> {
  readonly operator: Operator;
  /** What the caller sent. */
  readonly operand: { readonly [Name in keyof Entity]?: unknown };
  /** The row's key by field name. A new row has one only in `afterWrite`. */
  readonly key: { readonly [Name in keyof Entity]?: unknown };
  /** In `beforeWrite`: stores this field or relation, whatever the caller sent or may write. */
  set(name: keyof Entity & string, value: unknown): void;
  /** Fails this operation with a `validation` error on that member. */
  refuse(name: keyof Entity & string, reason: Message): void;
}

/**
 * An entity's own logic around `mutate` and imports. It gets the writes of one operator a batch at a time, inside the
 * transaction, and may get a write again after a rollback: effects outside belong in `transaction.afterCommit`.
 */
export interface Hooks<Entity> {
  /** The rows are locked, and the caller's right to change them is checked. */
  beforeWrite?(writes: readonly PendingWrite<Entity>[], context: CallContext): void | Promise<void>;
  /** The rows are stored, with their links and children. */
  afterWrite?(writes: readonly PendingWrite<Entity>[], context: CallContext): void | Promise<void>;
}

export type AnyHooks = Hooks<Record<string, unknown>>;

export interface HookOptions {
  /**
   * The hooks use the database, but what they do for one write never depends on another write of the same request.
   * They then keep getting whole batches, which is quicker.
   */
  readonly independent?: boolean;
}

const declared = new WeakMap<object, HookOptions & { readonly entity: string }>();

/** Makes a class a provider, and its `beforeWrite` and `afterWrite` the hooks of an entity. */
export function WriteHooks<Entity>(
  entity: new () => Entity,
  options: HookOptions = {},
): (target: new (...args: never[]) => Hooks<Entity>) => void {
  return (target) => {
    Injectable()(target);
    declared.set(target, { ...options, entity: entity.name });
  };
}

export function entityHookedBy(provider: object): string | undefined {
  return declared.get(provider.constructor)?.entity;
}

export function isIndependent(hooks: AnyHooks): boolean {
  return declared.get(hooks.constructor)?.independent === true;
}
