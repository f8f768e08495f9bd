const signals = ['SIGTERM', 'SIGINT'] as const;
const stop = new AbortController();
const onSignal = (signal: NodeJS.Signals): void => stop.abort(signal);

/**
 * From now on these signals do not end the process, and abort the returned signal with their name as the reason. The
 * listeners stay, since Ctrl-C under npm arrives twice: from the terminal, and passed on by npm.
 */
export function catchStopSignals(): AbortSignal {
  for (const signal of signals) {
    if (!process.listeners(signal).includes(onSignal)) process.on(signal, onSignal);
  }
  return stop.signal;
}

/** Lets the signals end the process again, as one that has arrived meanwhile does now. */
export function releaseStopSignals(): void {
  for (const signal of signals) process.off(signal, onSignal);
  if (stop.signal.aborted) process.kill(process.pid, stop.signal.reason as NodeJS.Signals);
}

/** npm cannot pass on kill -9, nor npx any signal through its shell. The server would go on holding its port. */
export function stopWhenNpmEnds(): void {
  if (!['start', 'dev', 'keelson', 'npx'].includes(process.env.npm_lifecycle_event ?? '')) return;
  const parent = process.ppid;
  setInterval(() => process.ppid !== parent && stop.abort('npm has ended'), 200).unref();
}
