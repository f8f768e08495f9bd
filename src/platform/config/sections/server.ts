import { z } from 'zod';
import { seconds } from './database.js';

const proxy = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6(), z.enum(['loopback', 'linklocal', 'uniquelocal'])], {
  error: 'expected an address, a network such as 10.0.0.0/8, loopback, linklocal or uniquelocal',
});

const withoutLastSlash = (text: string): string => text.replace(/\/$/, '');

export const server = z.strictObject({
  host: z.string().min(1),
  port: z.int().min(0).max(65535),
  basePath: z
    .string()
    .regex(/^(\/[\w~-][\w.~-]*)*\/?$/, 'expected a path such as /keelson')
    .overwrite(withoutLastSlash),
  publicUrl: z
    .url({ protocol: /^https?$/, error: 'expected an address such as https://example.com' })
    .overwrite(withoutLastSlash)
    .nullable(),
  trustProxy: z.array(proxy),
  maxBodyBytes: z.int().positive(),
  shutdownSeconds: seconds,
  streamShutdownSeconds: seconds,
  tls: z
    .strictObject({ certFile: z.string().min(1).nullable(), keyFile: z.string().min(1).nullable() })
    .refine(({ certFile, keyFile }) => !certFile === !keyFile, 'expected both certFile and keyFile, or neither'),
});
