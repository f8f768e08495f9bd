import { Injectable } from '@nestjs/common';
import { Cron, ScheduleModule } from '@nestjs/schedule';
import { System } from 'keelson';
import { Tag } from '../../../../src/domain/example/tag.entity.js';

export const schedule = ScheduleModule.forRoot();

@Injectable()
export class Nightly {
  constructor(private readonly system: System) {}

  @Cron('0 3 * * *')
  removeUnusedTags(): Promise<unknown> {
    return this.system.run(async ({ query, mutate }) => {
      const unused = await query('select id from Tag where not exists(organizations) limit 1000');
      const operations = unused.map((operand) => ({ operator: 'REMOVE' as const, operand }));
      return mutate(Tag, operations);
    });
  }
}
