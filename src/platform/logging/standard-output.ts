import { pino, type DestinationStream } from 'pino';

const batchMilliseconds = 20;

let shared: DestinationStream | undefined;

/** Standard output, written in short batches: a system call for each line costs a busy server several percent. */
export function standardOutput(): DestinationStream {
  return (shared ??= batched(pino.destination({ dest: 1, sync: true })));
}

function batched(output: DestinationStream): DestinationStream {
  let lines = '';
  const flush = (): void => {
    if (lines !== '') output.write(lines);
    lines = '';
  };
  process.once('exit', flush);
  return {
    write(line: string): void {
      if (lines === '') setTimeout(flush, batchMilliseconds).unref();
      lines += line;
    },
  };
}
