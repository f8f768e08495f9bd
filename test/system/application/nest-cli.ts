import { logIn } from '../../support/server-process.js';
import type { Folder } from './folder.js';

/** Generates a module with a service and a controller, then builds and serves them with Nest's command line. */
export async function expectNestCommandsToWork(project: Folder) {
  const cli = 'node_modules/.bin/nest';
  const nest = (line: string) => project.run(`${cli} ${line}`);
  for (const line of ['g module billing', 'g s billing', 'g controller billing']) await nest(line).succeeded();
  expect(project.read('src/domain/billing/billing.module.ts')).toContain("from './billing.service.js'");
  project.write(
    'src/domain/billing/billing.controller.ts',
    `import { Controller, Get } from '@nestjs/common';
import { Allow } from 'keelson';
import { BillingService } from './billing.service.js';

@Allow({ scope: 'read' })
@Controller('api/billing')
export class BillingController {
  constructor(private readonly billing: BillingService) {}

  @Get()
  show(): object {
    return { injected: this.billing instanceof BillingService };
  }
}
`,
  );
  await nest('build').succeeded();
  expect(project.has('dist/domain/billing/billing.controller.js')).toBe(true);

  // Nest runs the server through a shell that passes no signal on, so the whole process group is stopped, as by Ctrl-C.
  const server = project.run(`setsid ${cli} start`, { ENV: 'test' });
  const client = await server.client();
  try {
    expect((await (await logIn(client, 'user')).get('/api/billing')).body).toEqual({ injected: true });
  } finally {
    process.kill(-Number(server.child.pid), 'SIGINT');
    await server.ended;
  }
}
