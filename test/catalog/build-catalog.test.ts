import {
  ChildEntity,
  Column,
  DataSource,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToOne,
  PrimaryColumn,
  TableInheritance,
  type Relation,
} from 'typeorm';
import { z } from 'zod';
import { buildCatalog } from '../../src/catalog/build-catalog.js';
import { Catalog } from '../../src/catalog/catalog.js';
import {
  Access,
  AsNumber,
  ExistingTable,
  FieldAccess,
  ROLE_ADMIN,
  ROLE_USER,
  Validate,
  WriteOnly,
  type EntityAccess,
} from '../../src/catalog/index.js';
import { NamingStrategy } from '../../src/platform/database/naming-strategy.js';
import { library } from '../services/library.js';

class Unconnected extends DataSource {
  async catalog() {
    await this.buildMetadatas();
    return new Catalog(buildCatalog(this.entityMetadatas));
  }
}

const catalogOf = (...entities: (new () => object)[]) =>
  new Unconnected({ type: 'postgres', entities, namingStrategy: new NamingStrategy() }).catalog();

test('reads keys, links and grants from the entities', async () => {
  const catalog = await catalogOf(...library);
  const member = (entity: string, name: string) => catalog.find(entity)?.members.get(name);
  expect(catalog.find('Check')).toMatchObject({
    table: '"stock"."checks"',
    key: [{ name: 'shelfId' }, { name: 'day' }],
  });
  expect(member('Check', 'shelfId')).toMatchObject({ unique: false, sqlType: 'int4' });
  expect(member('Book', 'cover')).toMatchObject({
    many: false,
    nullable: true,
    inverse: 'book',
    link: { kind: 'incoming', on: [{ near: 'id', far: 'book_id' }] },
  });
  expect(member('Topic', 'books')).toMatchObject({
    link: {
      table: '"book_topics"',
      on: [{ near: 'name', far: 'topic' }],
      onward: [{ near: 'book_id', far: 'id' }],
      owning: false,
    },
  });
  expect(catalog.find('Book')?.fields.map(({ name }) => name)).not.toContain('shelf');
});

test('what is hidden stays hidden: through a base class, an embedded object, a foreign key and select: false', async () => {
  class Address {
    @Column('text') city!: string;
  }
  @Access({ read: [ROLE_USER] })
  class Base {
    @PrimaryColumn('integer') id!: number;
    @Column('text') @WriteOnly() token!: string;
  }
  @Entity()
  class Private extends Base {}
  @Entity()
  @Access({ read: [ROLE_USER] })
  class Person extends Base {
    @Column(() => Address) @FieldAccess({ read: [ROLE_ADMIN] }) home!: Address;
    @Column('text', { select: false }) hash!: string;
    @Column('integer') bossId!: number;
    @ManyToOne(() => Person)
    @JoinColumn({ name: 'boss_id' })
    @FieldAccess({ read: [ROLE_ADMIN] })
    boss!: Relation<Person>;
  }
  const catalog = await catalogOf(Person, Private);
  expect(catalog.entities.map(({ name }) => name)).toEqual(['Person']);
  const readers = Object.fromEntries(catalog.entities[0]?.fields.map((field) => [field.name, field.readers]) ?? []);
  expect(readers).toEqual({ id: [], token: [[]], hash: [[]], bossId: [[ROLE_ADMIN]], homeCity: [[ROLE_ADMIN]] });
});

test.each([
  [
    { read: [{ role: ROLE_USER, were: 'id = 1' }] },
    '@Access of Thing: the rule for ROLE_USER has an unknown part, "were".',
  ],
  [{ read: [{ role: ROLE_USER, where: undefined }] }, '@Access of Thing: the "where" for ROLE_USER is empty.'],
  [{ read: [{ role: ROLE_USER, may: ['SET'] }] }, 'the rule for ROLE_USER has an unknown part, "may".'],
  [{ read: [ROLE_USER], wirte: [ROLE_USER] }, '@Access of Thing has an unknown part, "wirte".'],
  [{ read: [undefined] }, '@Access of Thing: a role must be a name.'],
  [{ read: [], write: [ROLE_USER] }, '@Access of Thing lets roles write what nobody may read.'],
  [{ read: [ROLE_USER], write: [{ role: ROLE_USER, may: ['PUT'] }] }, '"PUT" is none of ADD, SET, REMOVE.'],
])('%j stops the start', async (access, sentence) => {
  @Entity()
  @Access(access as EntityAccess)
  class Thing {
    @PrimaryColumn('integer') id!: number;
  }
  await expect(catalogOf(Thing)).rejects.toThrow(sentence);
});

test('every mistake in the members is named at once', async () => {
  @Entity()
  @Access({ read: [ROLE_USER] })
  class Thing {
    @PrimaryColumn('integer') @WriteOnly() id!: number;
    @WriteOnly() loose!: string;
    @OneToOne(() => Thing) twin!: Relation<Thing>;
  }
  await expect(catalogOf(Thing)).rejects.toThrow(
    /Thing.loose has a rule.*\nThing.twin has no owning side.*\nThing.id identifies/,
  );
});

test('a declaration that could not be enforced is named, wherever it stands', async () => {
  @Access({ read: [ROLE_ADMIN] })
  class Size {
    @Column('integer') width!: number;
    @WriteOnly() loose!: string;
  }
  @Entity()
  @TableInheritance({ column: { type: 'text', name: 'kind' } })
  @Access({ read: [ROLE_USER] })
  class Tool {
    @PrimaryColumn('integer') id!: number;
    @Column('text') @FieldAccess({ raed: [ROLE_ADMIN] } as object) name!: string;
    @Column('numeric') @AsNumber() price!: string;
    @Column('text', { unique: true }) @WriteOnly() serial!: string;
    @Column(() => Size) size!: Size;
    @OneToOne(() => Manual, (manual) => manual.tool) @FieldAccess({ read: [ROLE_ADMIN] }) manual!: Relation<Manual>;
  }
  @ChildEntity()
  @Access({ read: [ROLE_ADMIN] })
  class Saw extends Tool {
    @Column('integer') @Validate(z.number().min(1)) teeth!: number;
  }
  @ChildEntity()
  @ExistingTable()
  class Rake extends Tool {
    @Column('integer') teeth!: number;
  }
  @Entity()
  @Access({ read: [ROLE_USER] })
  class Manual {
    @PrimaryColumn('integer') toolId!: number;
    @OneToOne(() => Tool, (tool) => tool.manual) @JoinColumn() tool!: Relation<Tool>;
  }
  @Entity()
  @Access({ read: [ROLE_USER] })
  @Access({ read: [ROLE_ADMIN] })
  class Plate {
    @PrimaryColumn('text') serial!: string;
    @ManyToOne(() => Tool) @JoinColumn({ name: 'serial', referencedColumnName: 'serial' }) tool!: Relation<Tool>;
  }
  const sentences = await catalogOf(Tool, Saw, Rake, Manual, Plate).catch(({ message }) => message.split('\n'));
  for (const start of [
    'Tool.name: @FieldAccess has an unknown part, "raed".',
    'Tool.price: @AsNumber is for bigint columns.',
    'Size is embedded, so @Access cannot apply',
    'Size.loose has a rule, but is neither a column nor a relation.',
    'Saw shares its table by inheritance: expose its base instead.',
    'Rake shares its table by inheritance: put @ExistingTable on its base instead.',
    'Tool.teeth is one column for Saw, Rake, so all need the same @Validate.',
    'Manual.tool cannot be hidden from ROLE_USER, on either side',
    'Tool.serial cannot be hidden from ROLE_USER: the key Plate.serial holds its values.',
    'Plate has more than one @Access',
  ]) {
    expect(sentences).toContainEqual(expect.stringContaining(start));
  }
});
