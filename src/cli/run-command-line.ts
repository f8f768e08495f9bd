import { StartupError } from '../platform/errors/startup-error.js';
import { createProgram, type ProgramOptions } from './program.js';

export async function runCommandLine(options: ProgramOptions): Promise<void> {
  try {
    await createProgram(options).parseAsync();
  } catch (error) {
    console.error(error instanceof StartupError ? error.message : error);
    process.exitCode = 1;
  }
}
