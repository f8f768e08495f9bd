import pg from 'pg';
import { message, Problem } from '../errors/problem.js';

/** PostgreSQL's own report, whether it came straight from the driver or through TypeORM. */
export function databaseError(error: unknown): pg.DatabaseError | undefined {
  const reported = (error as { driverError?: unknown } | undefined)?.driverError ?? error;
  return reported instanceof pg.DatabaseError ? reported : undefined;
}

export function sqlState(error: unknown): string | undefined {
  return databaseError(error)?.code;
}

const socketCodes = new Set(['ECONNRESET', 'ECONNREFUSED', 'EPIPE', 'ETIMEDOUT', 'EHOSTUNREACH', 'ENETUNREACH']);

/** The driver and TypeORM give these no code. */
const lostConnection = /^Connection terminated|is not queryable$|^Query runner already released/;

export function isConnectionFailure(error: unknown): boolean {
  const reported = databaseError(error);
  // The severity is translated by the server, so the codes are needed too. PgBouncer reports its troubles as FATAL.
  if (reported) return reported.severity === 'FATAL' || /^(080|57P|25P03)/.test(reported.code ?? '');
  const { code = '', message = '' } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  return socketCodes.has(code) || lostConnection.test(message);
}

export function unavailable(cause: unknown): Problem {
  return new Problem('unavailable', message('http.unavailable'), { retryAfterSeconds: 2, cause });
}
