import { Module, type DynamicModule } from '@nestjs/common';
import { QueryFunction } from './plan/query-function.js';
import { ownFunctions, Queries } from './queries.js';
import { QueryController } from './query.controller.js';

@Module({})
export class QueryModule {
  /** Takes the query functions from among whatever the application exports. */
  static with(exports: readonly unknown[]): DynamicModule {
    const functions = exports.filter((value) => value instanceof QueryFunction);
    return {
      module: QueryModule,
      global: true,
      controllers: [QueryController],
      providers: [Queries, { provide: ownFunctions, useValue: functions }],
      exports: [Queries],
    };
  }
}
