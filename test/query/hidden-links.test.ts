import { Column, Entity, JoinTable, ManyToMany, PrimaryColumn, type Relation } from 'typeorm';
import { Access, ROLE_USER } from '../../src/catalog/index.js';
import { startApp, type TestApp } from '../support/harness.js';

@Entity('ingredients')
@Access({ read: [ROLE_USER] })
class Ingredient {
  @PrimaryColumn('integer') id!: number;
  @Column('integer') grams!: number;
}

@Entity('recipes')
@Access({ read: [{ role: ROLE_USER, where: 'published' }] })
class Recipe {
  @PrimaryColumn('integer') id!: number;
  @Column('boolean') published!: boolean;

  @ManyToMany(() => Ingredient)
  @JoinTable({ name: 'uses', joinColumn: { name: 'recipe' }, inverseJoinColumn: { name: 'ingredient' } })
  ingredients!: Relation<Ingredient>[];
}

let app: TestApp;
beforeAll(async () => {
  const sql = `create table ingredients (id integer primary key, grams integer not null);
    create table recipes (id integer primary key, published boolean not null);
    create table uses (recipe integer, ingredient integer);
    insert into ingredients values (1, 2), (2, 0);
    insert into recipes values (1, true), (2, false), (3, true);
    insert into uses values (1, 1), (2, 2)`;
  app = await startApp({ domain: [Ingredient, Recipe], sql });
});
afterAll(() => app.close());

test.each([
  'select id from Recipe where 6 / ingredients.grams > 1',
  'select id from Recipe where exists(ingredients where 6 / grams > 1)',
  'select id from Recipe where sum(6 / ingredients.grams) > 1',
])('a row that only a hidden one links to raises no error: %s', async (query) => {
  expect(await (await app.as('user')).query(query)).toEqual([{ id: 1 }]);
});
