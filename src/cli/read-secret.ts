import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { decodeText } from '../platform/decode-text.js';
import { StartupError } from '../platform/errors/startup-error.js';

/** From a prompt that shows nothing, or from standard input. Never from an argument, which `ps` and the history show. */
export async function readSecret(what: string): Promise<string> {
  return process.stdin.isTTY ? ask(what) : decodeSecret(await buffer(process.stdin));
}

/** Drops what an editor or a shell adds: a byte-order mark and the last line break. Spaces are part of the secret. */
export function decodeSecret(bytes: Buffer): string {
  try {
    return decodeText(bytes).replace(/[\r\n]+$/, '');
  } catch {
    throw new StartupError('Standard input is not UTF-8 text.');
  }
}

async function ask(what: string): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: nowhere, terminal: true, historySize: 0 });
  const lines = terminal[Symbol.asyncIterator]();
  const prompt = async (label: string): Promise<string> => {
    process.stderr.write(`${label}: `);
    const line = await lines.next();
    process.stderr.write('\n');
    if (line.done) throw new StartupError('Cancelled.');
    return line.value;
  };
  try {
    const secret = await prompt(what);
    if (secret !== (await prompt('Again'))) throw new StartupError('The two entries differ.');
    return secret;
  } finally {
    terminal.close();
  }
}
