import { Injectable, Module } from '@nestjs/common';
import { InjectDataSource, InjectEntityManager, InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { User } from 'keelson';
import { startTestApp, type TestApp } from 'keelson/testing';
import { DataSource, EntityManager, Repository } from 'typeorm';
import { Note, notesSql } from './notes.js';

@Injectable()
class Plain {
  constructor(
    readonly dataSource: DataSource,
    @InjectDataSource() readonly sameDataSource: DataSource,
    @InjectEntityManager() readonly manager: EntityManager,
    @InjectRepository(Note) readonly notes: Repository<Note>,
    @InjectRepository(User) readonly users: Repository<User>,
  ) {}
}

@Injectable()
class InModule {
  constructor(@InjectRepository(Note) readonly notes: Repository<Note>) {}
}

let app: TestApp;
afterEach(() => app.close());

test('a provider injects the DataSource, its manager and any repository, and no rule applies', async () => {
  app = await startTestApp({ domain: [Note, Plain], sql: notesSql });
  const { dataSource, sameDataSource, manager, notes, users } = app.get(Plain);
  expect(sameDataSource).toBe(dataSource);
  expect(await manager.count(Note)).toBe(2);
  await notes.save({ text: 'saved', author: await users.findOneByOrFail({ username: 'user' }) });
  expect(await app.as('user').query('select text from Note')).toEqual([{ text: 'mine' }, { text: 'saved' }]);
  expect(await app.as('admin').query(`select id from ChangeEvent where entity = 'Note'`)).toEqual([]);
});

test.each([
  ['with', [TypeOrmModule.forFeature([Note])]],
  ['without', []],
])('a module injects a repository %s forFeature', async (_, imports) => {
  @Module({ imports, providers: [InModule] })
  class NotesModule {}

  app = await startTestApp({ domain: [Note, InModule, NotesModule], sql: notesSql });
  expect(await app.get(InModule).notes.count()).toBe(2);
});

test('an application that opens a DataSource of its own keeps it', async () => {
  @Injectable()
  class Legacy {
    constructor(readonly dataSource: DataSource) {}
  }
  @Module({ providers: [Legacy] })
  class LegacyModule {}
  @Module({ imports: [TypeOrmModule.forRoot({ type: 'postgres', url: process.env.TEST_DATABASE_URL })] })
  class ConnectionModule {}

  app = await startTestApp({ domain: [ConnectionModule, LegacyModule] });
  expect(app.get(Legacy).dataSource.options).toMatchObject({ url: process.env.TEST_DATABASE_URL });
});
