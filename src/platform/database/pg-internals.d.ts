// What pg offers to query classes such as its own pg-cursor, and what its published types leave out.

declare module 'pg/lib/utils.js' {
  const utils: { prepareValue(value: unknown): string | Buffer | null };
  export default utils;
}
