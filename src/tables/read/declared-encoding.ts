import { isUtf8 } from 'node:buffer';

/** HTTP libraries name one of these by themselves, without a look at the file. */
const libraryDefault = /^(?:utf-?8|iso-8859-1|us-ascii)$/i;

/** The charset in a Content-Type, where somebody has chosen it and the file's bytes do not speak for UTF-8. */
export function declaredEncoding(contentType: string | undefined, file: Buffer): string | undefined {
  const [, charset] = /;\s*charset="?([\w-]+)/i.exec(contentType ?? '') ?? [];
  return charset === undefined || libraryDefault.test(charset) || isUtf8(file) ? undefined : charset;
}
