import { createHash, timingSafeEqual } from 'node:crypto';
import { isArgon2, matchesArgon2 } from './argon2.js';
import { mayBeHash } from './hash-shapes.js';

/** `unusable` is empty, or looks like a hash that we cannot check. `plain` is marked `{noop}`, or looks like no hash. */
export interface StoredHash {
  readonly kind: 'argon2' | 'bcrypt' | 'sha256' | 'plain' | 'unusable';
  /** Without Spring's `{prefix}`. */
  readonly value: string;
}

/** Stored for a user who has no password, such as one from an outside provider. */
export const noPassword = '{none}';

const forms = {
  argon2: isArgon2,
  bcrypt: (value: string) => /^\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z0-9]{53}$/.test(value),
  sha256: (value: string) => /^[0-9a-f]{80}$/i.test(value),
};

export function parseStoredHash(stored: string): StoredHash {
  const [, encoder, value = ''] = /^(?:\{([\w@.-]+)\})?(.*)$/s.exec(stored) ?? [];
  if (value === '') return { kind: 'unusable', value };
  if (encoder === 'noop') return { kind: 'plain', value };
  for (const kind of ['argon2', 'bcrypt', 'sha256'] as const) {
    if ((encoder ?? kind) === kind && forms[kind](value)) return { kind, value };
  }
  return { kind: encoder === undefined && !mayBeHash(value) ? 'plain' : 'unusable', value };
}

/** Plain text never matches: whoever accepts it hashes it first. */
export async function matchesHash({ kind, value }: StoredHash, password: string, siteSecret: string): Promise<boolean> {
  switch (kind) {
    case 'argon2':
      return matchesArgon2(value, password);
    case 'bcrypt':
      return (await import('@node-rs/bcrypt')).verify(password, value);
    case 'sha256':
      return matchesStandardEncoder(Buffer.from(value, 'hex'), siteSecret + password);
    case 'plain':
    case 'unusable':
      return false;
  }
}

/** Spring's StandardPasswordEncoder: an 8-byte salt, then the result of 1024 rounds of SHA-256. */
function matchesStandardEncoder(stored: Buffer, secretAndPassword: string): boolean {
  let value: Buffer = Buffer.concat([stored.subarray(0, 8), Buffer.from(secretAndPassword)]);
  for (let round = 0; round < 1024; round++) value = createHash('sha256').update(value).digest();
  return timingSafeEqual(value, stored.subarray(8));
}
