import { createHash, randomBytes } from 'node:crypto';

/** 256 random bits, safe in a URL, a header and a cookie. */
export function newSecret(): string {
  return randomBytes(32).toString('base64url');
}

export function hasShapeOfNewSecret(text: string): boolean {
  return /^[\w-]{43}$/.test(text);
}

/** What the database keeps of a random secret. Such a secret cannot be guessed, so a fast hash is enough. */
export function digest(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}
