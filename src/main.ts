// What `nest start` and `node dist/main.js` run, and what an application imports as `keelson/main`.
import { runCommandLine } from './cli/run-command-line.js';

await runCommandLine({ servesByDefault: true });
