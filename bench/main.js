// `npm run bench` has built the application by now. This builds the benchmark and runs it.
import { runTool, toStderr } from '../scripts/processes.js';

await runTool('tsc', ['--noCheck', '--project', 'bench'], { stdio: toStderr });
await import('./dist/main.js');
