import type { LoggerService } from '@nestjs/common';
import { StartupError } from '../errors/startup-error.js';
import type { Log } from './log.js';

/** Nest's own narration of the start, a line for each module and route. */
const narrators = new Set(['NestFactory', 'InstanceLoader', 'RoutesResolver', 'RouterExplorer', 'NestApplication']);

/** Sends what is written to Nest's `Logger` to the application's log. */
export function nestLog(log: Log): LoggerService {
  const at =
    (level: 'trace' | 'debug' | 'info' | 'warn' | 'error') =>
    (entry: unknown, ...rest: unknown[]): void => {
      // Nest throws it on after logging it, and the command line then prints its message alone.
      if (entry instanceof StartupError) return;
      const context = rest.at(-1);
      const write = log[level === 'info' && narrators.has(String(context)) ? 'trace' : level].bind(log);
      if (typeof entry === 'string') write({ context }, entry);
      else write({ context, [entry instanceof Error ? 'err' : 'value']: entry });
    };
  return { verbose: at('trace'), debug: at('debug'), log: at('info'), warn: at('warn'), error: at('error') };
}
