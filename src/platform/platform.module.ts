import { Module, type DynamicModule } from '@nestjs/common';
import { Settings } from './config/settings.js';
import { Database } from './database/database.js';
import { Readers } from './database/readers.js';
import { HealthController } from './http/health.controller.js';
import { Translator } from './i18n/translator.js';
import { Log } from './logging/log.js';

/** What exists before Nest does, and outlives it. */
export interface Platform {
  readonly settings: Settings;
  readonly log: Log;
  readonly translator: Translator;
  readonly database: Database;
  readonly readers: Readers;
}

@Module({ controllers: [HealthController] })
export class PlatformModule {
  static with(platform: Platform): DynamicModule {
    const providers = [
      { provide: Settings, useValue: platform.settings },
      { provide: Log, useValue: platform.log },
      { provide: Translator, useValue: platform.translator },
      { provide: Database, useValue: platform.database },
      { provide: Readers, useValue: platform.readers },
    ];
    return { module: PlatformModule, global: true, providers, exports: providers };
  }
}
