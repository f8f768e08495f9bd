import { existsSync, readFileSync } from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import type { TlsPolicy } from './tls-policy.js';

/** Where Debian, Red Hat, and Alpine or macOS keep the issuers that the system trusts. */
const systemBundles = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

/** Whether to use TLS, for each attempt on one host in turn. */
export function encryptionOrder({ mode }: TlsPolicy): readonly boolean[] {
  if (mode === 'allow') return [false, true];
  if (mode === 'prefer') return [true, false];
  return [mode !== 'disable'];
}

/** The files are read for each connection, so that a renewed certificate needs no restart. */
export function tlsOptions({ mode, rootCert, cert, key, passphrase }: TlsPolicy): ConnectionOptions {
  return {
    ca: rootCert === 'system' ? systemIssuers() : readPem('sslrootcert', rootCert),
    cert: readPem('sslcert', cert),
    key: readPem('sslkey', key),
    passphrase,
    // Left unset, it is true unless the operator has set NODE_TLS_REJECT_UNAUTHORIZED=0.
    ...(mode !== 'verify-full' && rootCert === undefined && { rejectUnauthorized: false }),
    ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
}

/** Undefined leaves Node's own list in force. */
function systemIssuers(): string[] | undefined {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const exists = (file: string | undefined): file is string => file !== undefined && existsSync(file);
  const bundle = [SSL_CERT_FILE, ...systemBundles].find(exists);
  if (bundle === undefined) return undefined;
  return [bundle, NODE_EXTRA_CA_CERTS].filter(exists).map((file) => readFileSync(file, 'utf8'));
}

function readPem(parameter: string, file: string | undefined): string | undefined {
  if (file === undefined) return undefined;
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch (cause) {
    throw new Error(`the ${parameter} file ${file} cannot be read: ${(cause as NodeJS.ErrnoException).code}`, {
      cause,
    });
  }
  // Node would take an empty list of issuers for its own list.
  if (!text.includes('-----BEGIN ')) throw new Error(`the ${parameter} file ${file} is not in PEM form`);
  return text;
}
