import pg from 'pg';
import { StartupError } from '../errors/startup-error.js';

const oldestSupportedVersion = 15;

/** Runs `work` on a connection of its own. A database that cannot be used is reported in one sentence. */
export async function withConnection<Result>(
  url: string,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 });
  // A lost connection also fails the statement in flight, or the next one.
  client.on('error', () => undefined);
  const place = `The database "${client.database}" at ${client.host}:${client.port}`;
  try {
    await client.connect().catch((cause: NodeJS.ErrnoException) => {
      throw new StartupError(`${place} cannot be reached (${cause.message || cause.code}): check DATABASE_URL.`, {
        cause,
      });
    });
    const { rows } = await client.query<{ server_version: string }>('show server_version');
    const version = parseInt(rows[0]?.server_version ?? '');
    if (version < oldestSupportedVersion) {
      throw new StartupError(`${place} runs PostgreSQL ${version}, and ${oldestSupportedVersion} or later is needed.`);
    }
    return await work(client);
  } finally {
    await client.end();
  }
}
