import { createHash, pbkdf2, scrypt, type ScryptOptions, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';

/** Spring's StandardPasswordEncoder: an 8-byte salt, then the result of 1024 rounds of SHA-256. */
export function matchesStandardEncoder(hex: string, secretAndPassword: string): boolean {
  const stored = Buffer.from(hex, 'hex');
  let value: Buffer = Buffer.concat([stored.subarray(0, 8), Buffer.from(secretAndPassword)]);
  for (let round = 0; round < 1024; round++) value = createHash('sha256').update(value).digest();
  return timingSafeEqual(value, stored.subarray(8));
}

/** Spring's Pbkdf2PasswordEncoder: a salt, then a key of 32 bytes. The hash does not hold its own parameters. */
export async function matchesPbkdf2(hex: string, password: string, rounds: number, digest: string): Promise<boolean> {
  const stored = Buffer.from(hex, 'hex');
  const key = await promisify(pbkdf2)(password, stored.subarray(0, -32), rounds, 32, digest);
  return timingSafeEqual(key, stored.subarray(-32));
}

interface ScryptHash {
  readonly options: ScryptOptions;
  readonly salt: Buffer;
  readonly key: Buffer;
}

/** Four times the work of Spring's default. A row that asks for more could exhaust the memory at each login. */
const maxScryptBytes = 256 * 1024 * 1024;

/** Spring's SCryptPasswordEncoder: `$parameters$salt$key`, where the parameters are log2(N), r and p in hex. */
export function parseScrypt(value: string): ScryptHash | undefined {
  const parts = /^\$([0-9a-f]{1,2})([0-9a-f]{2})([0-9a-f]{2})\$([\w+/]+=*)\$([\w+/]{22,}=*)$/.exec(value);
  if (!parts) return undefined;
  const [logN = 0, r = 0, p = 0] = parts.slice(1, 4).map((hex) => parseInt(hex, 16));
  // RFC 7914 requires N to be below 2^(16 r).
  if (logN < 1 || logN >= 16 * r || p < 1 || 128 * 2 ** logN * r * p > maxScryptBytes) return undefined;
  return {
    options: { N: 2 ** logN, r, p, maxmem: 2 * maxScryptBytes },
    salt: Buffer.from(parts[4] ?? '', 'base64'),
    key: Buffer.from(parts[5] ?? '', 'base64'),
  };
}

export async function matchesScrypt(value: string, password: string): Promise<boolean> {
  const hash = parseScrypt(value);
  if (!hash) return false;
  const derive = promisify<string, Buffer, number, ScryptOptions, Buffer>(scrypt);
  return timingSafeEqual(await derive(password, hash.salt, hash.key.length, hash.options), hash.key);
}
