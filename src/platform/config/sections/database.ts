import { z } from 'zod';

export const databaseUrl = z
  .string()
  .regex(/^postgres(ql)?:\/\//, 'expected an address such as postgres://user:password@host:5432/name');

/** PostgreSQL and Node keep a time-out as 32 bits of milliseconds. */
export const seconds = z.number().min(0.001).max(2_000_000);

export const database = z.strictObject({
  url: databaseUrl.nullable(),
  dataDir: z.string().min(1),
  binDir: z.string().min(1).nullable(),
  writeConnections: z.int().positive(),
  readConnections: z.int().positive(),
  exportConnections: z.int().positive(),
  maxWaitSeconds: seconds,
  maxWaiting: z.int().positive(),
  statementTimeoutSeconds: seconds,
  exportStallSeconds: seconds,
  preparedStatements: z.int().min(0),
  queriesPerTrip: z.int().min(1).max(100),
  pooler: z.literal([true, false, 'auto']),
  replicas: z.array(databaseUrl),
  maxReplicaLagSeconds: seconds.min(1),
});
