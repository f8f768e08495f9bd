import { frameworkEntities } from '../../src/app.module.js';
import { upSql } from '../../src/generator/migration/migration-text.js';
import { compareOn } from '../../src/generator/migration/new-migration.js';
import { Project } from '../../src/generator/project.js';
import { describeEntities } from '../../src/generator/schema/entity-metadata.js';
import { packageRoot } from '../../src/platform/package-root.js';
import { discoverDomain } from '../../src/wiring/discover-domain.js';
import { sortDomain } from '../../src/wiring/domain.js';
import { createTestDatabase } from '../support/database.js';

test('the entities and the migrations agree (if not: npm run keelson -- generate --migration NAME)', async () => {
  const entities = await describeEntities([...frameworkEntities, ...sortDomain(await discoverDomain()).entities]);
  const database = await createTestDatabase();
  try {
    const { steps } = await compareOn(database.url, new Project(packageRoot), entities);
    expect(entities.map(({ name }) => name)).toContain('User');
    expect(upSql(steps)).toBe('');
  } finally {
    await database.drop();
  }
});
