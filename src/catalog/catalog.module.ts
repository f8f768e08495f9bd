import { Global, Module } from '@nestjs/common';
import { Database } from '../platform/database/database.js';
import { buildCatalog } from './build-catalog.js';
import { Catalog } from './catalog.js';

@Global()
@Module({
  providers: [
    {
      provide: Catalog,
      inject: [Database],
      useFactory: (database: Database) => new Catalog(buildCatalog(database.dataSource.entityMetadatas)),
    },
  ],
  exports: [Catalog],
})
export class CatalogModule {}
