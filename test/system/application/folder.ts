import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { HttpClient } from '../../support/http-client.js';
import { Process, type ProcessOptions } from '../../support/server-process.js';
import { outsideNpm } from '../checkout.js';

const defaults = { PORT: '0', KEELSON_LOG__FORMAT: 'json', npm_config_prefer_offline: 'true' };

/** A folder in which a user types commands and edits files. */
export class Folder {
  constructor(readonly root: string) {}

  at(path: string) {
    return new Folder(join(this.root, path));
  }

  /** The words of `line` are split at spaces, with no shell. */
  run(line: string | string[], env: ProcessOptions['env'] = {}) {
    const [command, ...args] = typeof line === 'string' ? line.split(' ') : line;
    return new Process(command, args, { cwd: this.root, env: { ...outsideNpm, ...defaults, ...env } });
  }

  shell(script: string) {
    return this.run(['bash', '-ec', script]).succeeded();
  }

  keelson(line: string, env?: ProcessOptions['env']) {
    return this.run(`npm run --silent keelson -- ${line}`, env);
  }

  has(path: string) {
    return existsSync(join(this.root, path));
  }

  read(path: string) {
    return readFileSync(join(this.root, path), 'utf8');
  }

  write(path: string, text: string) {
    mkdirSync(dirname(join(this.root, path)), { recursive: true });
    writeFileSync(join(this.root, path), text);
  }

  replace(path: string, from: string | RegExp, to: string) {
    expect(this.read(path)).toMatch(from);
    this.write(path, this.read(path).replace(from, to));
  }

  /** Saves an install: npm then adds only what differs. */
  takePackagesOf(other: Folder) {
    for (const name of ['node_modules', 'package-lock.json']) renameSync(join(other.root, name), join(this.root, name));
  }
}

export async function add(client: HttpClient, entity: string, operand: object) {
  const answer = await client.post(`/api/${entity}/mutate`, { operations: [{ operator: 'ADD', operand }] });
  expect([answer.status, answer.body]).toEqual([200, { value: [expect.anything()] }]);
}
