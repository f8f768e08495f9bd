import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';

const types: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.webp': 'image/webp',
  '.woff2': 'font/woff2',
};

export class BuiltFile {
  readonly etag: string;
  private compressed?: Promise<Buffer>;

  constructor(
    readonly type: string,
    readonly content: Buffer,
  ) {
    // Weak, since the compressed form shares it.
    this.etag = `W/"${createHash('sha256').update(content).digest('base64url')}"`;
  }

  gzipped(): Promise<Buffer> {
    return (this.compressed ??= promisify(gzip)(this.content));
  }
}

/**
 * What Vite built, by its path in a URL. It is all read at start: no request names a file on disk, and a later build
 * cannot mix into the running one.
 */
export function readBuiltFiles(folder: string): ReadonlyMap<string, BuiltFile> {
  if (!existsSync(join(folder, 'index.html'))) return new Map();
  const paths = ['index.html', ...readdirSync(join(folder, 'console')).map((name) => `console/${name}`)];
  return new Map(
    paths.map((path) => {
      const type = types[extname(path)] ?? 'application/octet-stream';
      return [path, new BuiltFile(type, readFileSync(join(folder, path)))];
    }),
  );
}
