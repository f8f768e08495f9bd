import { createProgram } from './cli/program.js';
import { StartupError } from './platform/errors/startup-error.js';

try {
  await createProgram().parseAsync();
} catch (error) {
  console.error(error instanceof StartupError ? error.message : error);
  process.exitCode = 1;
}
