import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** Stands between the application and a database on this machine, as a network or a floating address does. */
export class TcpProxy {
  private readonly links = new Set<[Socket, Socket]>();
  private isFrozen = false;
  private readonly server = createServer({ allowHalfOpen: true }, (socket) => this.link(socket));

  private constructor(private target: URL) {}

  static async to(databaseUrl: string) {
    const proxy = new TcpProxy(new URL(databaseUrl));
    await once(proxy.server.listen(0, '127.0.0.1'), 'listening');
    return proxy;
  }

  get port() {
    return (this.server.address() as AddressInfo).port;
  }

  /** The database's URL, through the proxy. */
  get url() {
    return Object.assign(new URL(this.target), { host: `127.0.0.1:${this.port}` }).href;
  }

  /** New connections go there. The open ones stay as they are. */
  pointAt(databaseUrl: string) {
    this.target = new URL(databaseUrl);
  }

  /** The open connections carry nothing any more, and neither side is told. New ones work. */
  silenceOpenConnections() {
    for (const socket of [...this.links].flat()) socket.unpipe().pause();
  }

  /** The same for new connections too, until the returned function is called. */
  freeze() {
    this.silenceOpenConnections();
    this.isFrozen = true;
    return () => void (this.isFrozen = false);
  }

  async close() {
    for (const socket of [...this.links].flat()) socket.destroy();
    await once(this.server.close(), 'close');
  }

  private link(client: Socket) {
    const { hostname: host, port } = this.target;
    const server = connect({ host, port: Number(port || 5432), allowHalfOpen: true });
    this.links.add([client, server]);
    for (const socket of [client, server]) socket.setNoDelay().on('error', () => undefined);
    if (!this.isFrozen) client.pipe(server).pipe(client);
  }
}
