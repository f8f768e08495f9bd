// Runs the embedded PostgreSQL for as long as some process holds a connection (a lease) to this one.
// The system closes a lease even after kill -9, so the server never outlives its last user.
// Started by src/platform/database/embedded/lease.ts, which describes the other side.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const { binaries, cluster, account, claim, lastPort, settings, logFile, throwAway } = JSON.parse(process.argv[2]);
const asAccount = { ...account, cwd: cluster, windowsHide: true };
const pidFile = join(cluster, 'postmaster.pid');
const leases = new Set();
let server;
let stopping = false;

process.title = 'keelson-db';

async function listen(listener, port) {
  await once(listener.listen(port, '127.0.0.1'), 'listening');
  return listener.address().port;
}

/** The port of the last run if it is free, so that a database client's saved connection keeps working. */
async function choosePort() {
  const probe = createServer();
  const port = await listen(probe, lastPort ?? 0).catch(() => listen(probe, 0));
  await once(probe.close(), 'close');
  return port;
}

function readPidFile() {
  try {
    const [pid, folder, , port, , , , status] = readFileSync(pidFile, 'utf8').split(/\r?\n/);
    return { pid: Number(pid), folder, port: Number(port), status: status?.trim() };
  } catch {
    return undefined;
  }
}

function answers(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(() => true)
    .catch(() => false)
    .finally(() => socket.destroy());
}

function requestShutdown() {
  spawnSync(join(binaries.folder, 'pg_ctl'), ['stop', '-D', cluster, '-m', 'fast'], asAccount);
}

/** A pid file may be left by a killed keeper, by a power cut (its pid now another program's), or copied with the data. */
async function clearOrphan() {
  const orphan = readPidFile();
  if (orphan?.folder === cluster && orphan.port > 0 && (await answers(orphan.port))) requestShutdown();
  rmSync(pidFile, { force: true });
}

async function startServer(port) {
  const options = Object.entries({ ...settings, port }).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const child = spawn(join(binaries.folder, 'postgres'), ['-D', cluster, ...options], {
    ...asAccount,
    stdio: ['ignore', 'inherit', 'inherit'],
  });
  server = child;
  await once(child, 'spawn');
  while (child.exitCode === null && child.signalCode === null) {
    const state = readPidFile();
    if (state?.pid === child.pid && ['ready', 'standby'].includes(state.status)) {
      child.once('exit', () => void restartServer(port));
      return true;
    }
    await sleep(10);
  }
  return false;
}

/** Backends of a killed server hold its memory for a moment, and a start fails until they are gone. */
async function startPatiently(port, attempts) {
  for (let attempt = 0; attempt < attempts && !stopping; attempt++) {
    if (await startServer(port)) return true;
    await sleep(300);
  }
  return false;
}

async function restartServer(port) {
  await sleep(300);
  if (!(await startPatiently(port, 200))) await stop();
}

async function stop() {
  if (stopping) return;
  stopping = true;
  if (server?.pid !== undefined && server.exitCode === null && server.signalCode === null) {
    const exited = once(server, 'exit');
    if (process.platform === 'win32') requestShutdown();
    else server.kill('SIGINT');
    await exited;
  }
  if (throwAway) rmSync(throwAway, { recursive: true, force: true });
  process.exit();
}

function grantLease(socket) {
  const release = () => {
    if (!leases.delete(socket)) return;
    // The last user's socket closes with this process, so that user can wait for a clean shutdown.
    if (leases.size === 0) void stop();
    else socket.destroy();
  };
  leases.add(socket);
  socket.on('end', release).on('error', release).resume();
  socket.write(`${JSON.stringify({ cluster })}\n`);
  if (!stopping) void outcome.then((result) => socket.write(`${JSON.stringify(result)}\n`));
}

/** Of several keepers that start at once, the one that creates the claim file runs the server. */
function claimCluster(content) {
  const draft = `${claim}.${process.pid}.draft`;
  writeFileSync(draft, JSON.stringify(content));
  try {
    linkSync(draft, claim);
    return true;
  } catch (error) {
    if (error.code === 'EEXIST') return false;
    throw error;
  } finally {
    rmSync(draft);
  }
}

async function open(port) {
  await clearOrphan();
  if (await startPatiently(port, 10)) return { port, binaries };
  return { failure: readFileSync(logFile, 'utf8').trim().split('\n').slice(-3).join(' ') };
}

const port = await choosePort();
const leasePort = await listen(createServer({ allowHalfOpen: true }, grantLease), 0);
if (!claimCluster({ pid: process.pid, leasePort, port })) process.exit();
const outcome = open(port).catch((error) => ({ failure: error.message }));

for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => void stop());
// The process that started this one may have died before it took its lease.
setTimeout(() => leases.size === 0 && void stop(), 15_000);
