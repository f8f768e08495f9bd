import { Command } from 'commander';
import { demoClients, demoUsers } from '../auth/demo-logins.js';
import { isDemoProfile } from '../platform/config/profile.js';
import { requireFreePort } from '../platform/http/listen.js';
import { loadAppSettings } from '../wiring/app-settings.js';
import type { App } from '../wiring/assemble-app.js';
import { createAppWith } from '../wiring/create-app.js';
import { profileOf } from './environment.js';
import { limitHeapGrowth } from './heap-growth.js';

/** How long closing the pools may take, once the requests have had their time. */
const closingSeconds = 5;

export function serveCommand(): Command {
  return new Command('serve')
    .description('migrate the database and serve until SIGTERM or SIGINT')
    .action((_options, command: Command) => serve(profileOf(command)));
}

async function serve(profile: string | undefined): Promise<void> {
  const parent = process.ppid;
  const settings = await loadAppSettings({ profile });
  await requireFreePort(settings.server);
  const app = await createAppWith(settings);
  limitHeapGrowth();
  try {
    const stopRequested = Promise.race([signalled(), orphanedByNpm(parent)]);
    announce(app, await app.listen());
    app.log.info({ reason: await stopRequested }, 'stopping');
  } finally {
    const giveUp = (): void => {
      app.log.error('did not stop in time');
      process.exit(1);
    };
    setTimeout(giveUp, (settings.server.shutdownSeconds + closingSeconds) * 1000).unref();
    await app.close();
  }
}

/** The listeners stay, since Ctrl-C under npm arrives twice: from the terminal, and passed on by npm. */
function signalled(): Promise<string> {
  return new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
}

/** npm cannot pass on kill -9, nor npx any signal through its shell. The server would go on holding its port. */
function orphanedByNpm(parent: number): Promise<string> {
  return new Promise((resolve) => {
    if (!['start', 'dev', 'keelson', 'npx'].includes(process.env.npm_lifecycle_event ?? '')) return;
    setInterval(() => process.ppid !== parent && resolve('npm has ended'), 200).unref();
  });
}

function announce({ settings, log, databaseServer }: App, address: string): void {
  const pairs = (secrets: Readonly<Record<string, string>>): string =>
    Object.entries(secrets)
      .map((pair) => pair.join('/'))
      .join(', ');
  log.info({ address, profile: settings.profile, dataDir: databaseServer.dataDir }, 'listening');
  if (!isDemoProfile(settings.profile)) return;
  const lines = [
    `Keelson is at ${address} (profile ${settings.profile})`,
    `  Demo logins:  ${pairs(demoUsers)}`,
    `  Demo clients: ${pairs(demoClients)}`,
    ...(settings.profile === 'dev' && databaseServer.dataDir ? [`  Data:         ${databaseServer.dataDir}`] : []),
  ];
  // This is for a person and no part of the log, so it stays out of a stream of JSON lines.
  (settings.log.format === 'json' ? process.stderr : process.stdout).write(`\n${lines.join('\n')}\n\n`);
}
