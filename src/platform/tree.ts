import { ExactNumber } from './exact-json.js';

/** Nested plain objects, as settings and translations are. */
export type Tree = Readonly<Record<string, unknown>>;

export function isTree(value: unknown): value is Tree {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber);
}

/** Later trees win. Objects are merged key by key; a list or a single value replaces what was there. */
export function mergeTrees(trees: readonly Tree[]): Tree {
  const merged = new Map<string, unknown>();
  for (const [key, value] of trees.flatMap((tree) => Object.entries(tree))) {
    const earlier = merged.get(key);
    if (value !== undefined) merged.set(key, isTree(earlier) && isTree(value) ? mergeTrees([earlier, value]) : value);
  }
  return Object.fromEntries(merged);
}

export function valueAt(tree: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce<unknown>(
    (node, key) =>
      typeof node === 'object' && node !== null && Object.hasOwn(node, key) ? Reflect.get(node, key) : undefined,
    tree,
  );
}
