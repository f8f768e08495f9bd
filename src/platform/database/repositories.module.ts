import { Module, type DynamicModule } from '@nestjs/common';
import { getRepositoryToken } from '@nestjs/typeorm';
import { DataSource, EntityManager } from 'typeorm';

@Module({})
export class RepositoriesModule {
  /** Lets every module inject TypeORM's `DataSource`, its manager and each repository. No access rule applies to them. */
  static with(dataSource: DataSource): DynamicModule {
    const repositories = dataSource.entityMetadatas.flatMap(({ target, treeType }) => {
      // The target of a many-to-many's link table is a name, not a class.
      if (typeof target === 'string') return [];
      const repository = treeType ? dataSource.getTreeRepository(target) : dataSource.getRepository(target);
      return { provide: getRepositoryToken(target), useValue: repository };
    });
    const providers = [
      { provide: DataSource, useValue: dataSource },
      { provide: EntityManager, useValue: dataSource.manager },
      ...repositories,
    ];
    return { module: RepositoriesModule, global: true, providers, exports: providers };
  }
}
