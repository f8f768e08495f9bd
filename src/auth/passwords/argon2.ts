import { hash, parseOptions, verify } from '@node-rs/argon2';

/** OWASP's minimum for argon2id, which is the library's default algorithm. */
const cost = { memoryCost: 19456, timeCost: 2, parallelism: 1 };

/** What to store for a password or a client secret. Composed and decomposed accents give the same password. */
export function hashPassword(password: string): Promise<string> {
  return hash(password.normalize('NFC'), cost);
}

export async function matchesArgon2(stored: string, password: string): Promise<boolean> {
  const composed = password.normalize('NFC');
  // A hash that was carried over may be of the password as it was typed.
  return (await verify(stored, composed)) || (composed !== password && verify(stored, password));
}

export function isArgon2(stored: string): boolean {
  try {
    parseOptions(stored);
    return true;
  } catch {
    return false;
  }
}

export function isCurrentArgon2(stored: string): boolean {
  if (!stored.startsWith('$argon2id$') || !isArgon2(stored)) return false;
  const { memoryCost, timeCost } = parseOptions(stored);
  return memoryCost >= cost.memoryCost && timeCost >= cost.timeCost;
}
