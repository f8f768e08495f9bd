import { Controller, Get, Header } from '@nestjs/common';
import { Database } from '../database/database.js';
import { Public } from './access.js';

interface Health {
  readonly status: 'up';
}

@Public()
@Controller('health')
export class HealthController {
  constructor(private readonly database: Database) {}

  @Get('live')
  @Header('cache-control', 'no-store')
  live(): Health {
    return { status: 'up' };
  }

  @Get('ready')
  @Header('cache-control', 'no-store')
  async ready(): Promise<Health> {
    await this.database.requireWritable();
    return { status: 'up' };
  }
}
