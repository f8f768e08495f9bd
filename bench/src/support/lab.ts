import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '../../../dist/platform/database/embedded/embedded-postgres.js';
import { Dataset, type Size } from './dataset.js';
import { environment, Server, type Launch } from './server.js';

export interface Options {
  readonly short?: boolean;
  readonly peers: boolean;
  readonly cpuProf?: string;
  readonly against?: string;
}

export interface Keelson {
  readonly server: Server;
  /** Of a power user, whom no row rule limits, and of a plain user. */
  readonly tokens: { readonly power: string; readonly user: string };
}

const keelsonScript = 'bin/keelson.js';
const template = 'bench_template';

/** A throw-away PostgreSQL, and the databases and servers that a part of the benchmark asks for. */
export class Lab {
  private readonly secret = randomUUID();
  private readonly logFolder = mkdtempSync(join(tmpdir(), 'keelson-bench-'));
  private readonly undo: (() => Promise<unknown>)[] = [];

  private constructor(
    readonly options: Options,
    private readonly admin: Dataset,
    private readonly stopPostgres: () => Promise<void>,
  ) {
    process.once('exit', () => rmSync(this.logFolder, { recursive: true, force: true }));
    process.once('SIGINT', () => process.exit(130)).once('SIGTERM', () => process.exit(143));
  }

  static async open(options: Options): Promise<Lab> {
    const postgres = await startEmbeddedPostgres({ dataDir: null, binDir: process.env.KEELSON_DATABASE__BIN_DIR });
    const lab = new Lab(options, await Dataset.open(postgres.url), () => postgres.stop());
    await lab.admin.sql(`create database ${template}`);
    lab.command('migrate');
    lab.command('user', 'add', 'power', '--roles', 'ROLE_POWER_USER,ROLE_USER');
    lab.command('user', 'add', 'user');
    lab.command('client', 'add', 'bench', '--grants', 'password', '--secret-stdin');
    return lab;
  }

  async postgresVersion(): Promise<string | undefined> {
    return (await this.admin.sql<{ server_version: string }>('show server_version'))[0]?.server_version;
  }

  async dataset(size: Size): Promise<Dataset> {
    const name = `bench_${this.undo.length}`;
    await this.admin.sql(`create database ${name} template ${template}`);
    this.undo.push(() => this.admin.sql(`drop database ${name} with (force)`));
    const dataset = await Dataset.open(this.urlOf(name));
    this.undo.push(() => dataset.close());
    await dataset.fill(size);
    return dataset;
  }

  async server(
    script: string,
    { url }: Dataset,
    more: Pick<Launch, 'args' | 'nodeFlags' | 'variables'> = {},
  ): Promise<Server> {
    const server = await Server.start({ script, databaseUrl: url, logFile: join(this.logFolder, 'log'), ...more });
    this.undo.push(() => server.stop());
    return server;
  }

  async keelson(dataset: Dataset, variables?: NodeJS.ProcessEnv): Promise<Keelson> {
    const { cpuProf } = this.options;
    const nodeFlags = cpuProf ? ['--cpu-prof', `--cpu-prof-dir=${cpuProf}`] : [];
    const args = ['serve', '--profile', 'prod'];
    const server = await this.server(keelsonScript, dataset, { args, nodeFlags, variables });
    return { server, tokens: { power: await this.logIn(server, 'power'), user: await this.logIn(server, 'user') } };
  }

  /** Stops the servers and drops the databases, so that no part weighs on the next. */
  async clear(): Promise<void> {
    for (const step of this.undo.splice(0).reverse()) await step();
  }

  async close(): Promise<void> {
    await this.clear();
    await this.admin.close();
    await this.stopPostgres();
  }

  private urlOf(database: string): string {
    return new URL(database, this.admin.url).href;
  }

  private command(...args: string[]): void {
    const env = environment(this.urlOf(template));
    execFileSync(process.execPath, [keelsonScript, ...args, '--profile', 'prod'], { env, input: this.secret });
  }

  private async logIn({ port }: Server, username: string): Promise<string> {
    const form = {
      grant_type: 'password',
      username,
      password: this.secret,
      client_id: 'bench',
      client_secret: this.secret,
    };
    const answer = await fetch(`http://127.0.0.1:${port}/oauth/token`, {
      method: 'POST',
      body: new URLSearchParams(form),
    });
    if (!answer.ok) throw new Error(`${username} cannot log in: ${await answer.text()}`);
    return ((await answer.json()) as { access_token: string }).access_token;
  }
}
