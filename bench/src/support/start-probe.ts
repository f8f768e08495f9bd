// Loaded into each process whose start is measured. When the process ends, it prints what that has used.
import { writeSync } from 'node:fs';
import { Session } from 'node:inspector';

function countModules(): number {
  const session = new Session();
  let modules = 0;
  session.connect();
  // A debugger is told at once of every script that has been compiled.
  session.on('Debugger.scriptParsed', ({ params }) => (modules += Number(params.url.startsWith('file:'))));
  session.post('Debugger.enable');
  return modules;
}

if (!/npm(-cli\.js)?$/.test(process.argv[1] ?? '')) {
  process.on('exit', () => {
    const { user, system } = process.cpuUsage();
    writeSync(1, `used ${user + system} microseconds and ${countModules()} modules\n`);
  });
}
