import type pg from 'pg';
import type { DatabaseClient } from './connection/database-client.js';
import { WatchedConnection } from './watch/watched-connection.js';

interface Member {
  readonly watched: WatchedConnection;
  isIdle: boolean;
  isRetired: boolean;
}

/** Given to the pool as a connection's error, which is the one public way to take an idle connection out of it. */
export const retired = new Error('The connection was retired.');

/** A pool's connections, from the start of connecting to their end. The driver's pool does not show its own list. */
export class PoolConnections implements Iterable<WatchedConnection> {
  private readonly members = new Map<pg.ClientBase, Member>();

  follow(pool: pg.Pool): void {
    pool.on('acquire', (client) => {
      const member = this.members.get(client);
      if (member) member.isIdle = false;
    });
    pool.on('release', (error, client) => {
      const member = this.members.get(client);
      if (member) member.isIdle = !error && !member.isRetired;
      // The pool does not keep a connection that is ending.
      if (member?.isRetired) void member.watched.client.end();
    });
  }

  *[Symbol.iterator](): Iterator<WatchedConnection> {
    for (const { watched } of this.members.values()) yield watched;
  }

  add(client: DatabaseClient): WatchedConnection {
    const watched = new WatchedConnection(client);
    this.members.set(client, { watched, isIdle: false, isRetired: false });
    return watched;
  }

  delete(client: DatabaseClient): void {
    this.members.delete(client);
  }

  retire(chosen: (connection: WatchedConnection) => boolean): void {
    for (const member of this.members.values()) {
      if (member.isRetired || !chosen(member.watched)) continue;
      member.isRetired = true;
      if (member.isIdle) member.watched.client.emit('error', retired);
    }
  }
}
