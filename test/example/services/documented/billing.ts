import { Inject, Injectable } from '@nestjs/common';
import { defineSettings, type SettingsOf } from 'keelson';
import { z } from 'zod';

export const billing = defineSettings('billing', z.object({ rate: z.number().positive().default(10) }));

@Injectable()
export class Prices {
  constructor(@Inject(billing) private readonly settings: SettingsOf<typeof billing>) {}

  forSeats(seats: number): number {
    return seats * this.settings.rate;
  }
}
