import { Module, type DynamicModule } from '@nestjs/common';
import { valuesOf } from './check-settings.js';
import { sectionsAmong } from './settings-section.js';
import type { Settings } from './settings.js';

@Module({})
export class OwnSettingsModule {
  /** Lets every module inject the sections that the application exports. */
  static with(exports: readonly unknown[], settings: Settings): DynamicModule {
    const providers = sectionsAmong(exports).map((section) => ({
      provide: section,
      useValue: valuesOf(section, settings),
    }));
    return { module: OwnSettingsModule, global: true, providers, exports: providers };
  }
}
