import type { TestApp } from '../../support/harness.js';
import type { Random } from './random.js';
import { samples, type EntitySchema, type Row, type Scalar, type Schema } from './schema.js';

export type EntityName = 'Shelf' | 'Book' | 'Topic';
export type Stored = Record<string, Scalar>;
export type Data = Record<EntityName | 'links', Stored[]>;

export const usernames = ['admin', 'power', 'user'] as const;
export type Username = (typeof usernames)[number];

const entities: Record<EntityName, Omit<EntitySchema, 'key'>> = {
  Shelf: {
    fields: { id: 'number', label: 'text', floor: 'number', open: 'boolean', keeperId: 'number' },
    one: { parent: 'Shelf' },
    many: { children: 'Shelf', books: 'Book' },
  },
  Book: {
    fields: { id: 'number', title: 'text', pages: 'number', price: 'number', printedOn: 'date', cost: 'number' },
    one: { shelf: 'Shelf' },
    many: { topics: 'Topic' },
  },
  Topic: {
    fields: { id: 'number', name: 'text', rank: 'number', retired: 'boolean' },
    one: {},
    many: { books: 'Book' },
  },
};

export const entityNames = Object.keys(entities) as EntityName[];
const hiddenFields = { admin: [], power: ['keeperId'], user: ['keeperId', 'cost'] };

function readableFields(entity: EntityName, username: Username) {
  return Object.keys(entities[entity].fields).filter((field) => !(hiddenFields[username] as string[]).includes(field));
}

export function schemaFor(username: Username): Schema {
  const readable = (entity: EntityName) =>
    Object.entries(entities[entity].fields).filter(([field]) => readableFields(entity, username).includes(field));
  return Object.fromEntries(
    entityNames.map((name) => [name, { ...entities[name], key: ['id'], fields: Object.fromEntries(readable(name)) }]),
  );
}

const sizes = { Shelf: 9, Book: 20, Topic: 6 };

export function randomRow(random: Random, entity: EntityName, id: number): Stored {
  const row: Stored = {};
  for (const [field, kind] of Object.entries(entities[entity].fields)) {
    const isNull = !['title', 'rank'].includes(field) && random.chance(20);
    row[field] = isNull ? null : random.pick(field === 'price' ? [0, 0.25, 1, 2.5, -3] : samples[kind]);
  }
  for (const name of Object.keys(entities[entity].one)) {
    row[`${name}Id`] = random.chance(20) ? null : 1 + random.below(sizes.Shelf);
  }
  return { ...row, id };
}

export function randomData(random: Random): Data {
  // Stored from the highest key down, so that the order on disk is not the order asked for.
  const rows = (entity: EntityName) =>
    random.some(sizes[entity], sizes[entity], (index) => randomRow(random, entity, sizes[entity] - index));
  const data = { Shelf: rows('Shelf'), Book: rows('Book'), Topic: rows('Topic') };
  const pairs = data.Book.flatMap((book) =>
    data.Topic.map((topic) => ({ bookId: book.id, topicId: topic.id }) as Stored),
  );
  return { ...data, links: pairs.filter(() => random.chance(30)) };
}

export async function store(app: TestApp, data: Data) {
  const tables = { shelves: data.Shelf, books: data.Book, topics: data.Topic, book_topics: data.links };
  const inserts = Object.entries(tables).map(([table, rows]) => {
    const json = JSON.stringify(rows).replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
    return `insert into ${table} select * from json_populate_recordset(null::${table}, '${json}')`;
  });
  await app.sql([`truncate ${Object.keys(tables).join()}`, ...inserts].join(';'));
}

/** The rules of library.ts, said again in JavaScript. */
function mayRead(data: Data, username: Username, entity: EntityName, row: Stored) {
  const userId = usernames.indexOf(username) + 1;
  if (username === 'admin') return true;
  if (entity === 'Topic') return row.retired === false;
  if (entity === 'Shelf') return username === 'power' || row.keeperId === userId || row.open === true;
  const isKept = data.Shelf.some((shelf) => shelf.id === row.shelfId && shelf.keeperId === userId);
  const isAboutA = data.Topic.some((topic) => topic.name === 'a' && linked(data, row, topic));
  return isKept || isAboutA || (username === 'power' && Number(row.pages) > 1);
}

function linked(data: Data, book: Stored | Row, topic: Stored | Row) {
  return data.links.some(({ bookId, topicId }) => bookId === book.id && topicId === topic.id);
}

export type View = Record<EntityName, Row[]>;

/** The world as one caller knows it: linked objects, with no trace of anything else. */
export function viewOf(data: Data, username: Username): View {
  const visible = (entity: EntityName): Row[] =>
    data[entity]
      .filter((row) => mayRead(data, username, entity, row))
      .map((row) => Object.fromEntries(readableFields(entity, username).map((field) => [field, row[field] ?? null])))
      .sort((a, b) => Number(a.id) - Number(b.id));
  const view = { Shelf: visible('Shelf'), Book: visible('Book'), Topic: visible('Topic') };
  const shelfOf = (entity: EntityName, { id }: Row, column: string) =>
    view.Shelf.find((shelf) => shelf.id === data[entity].find((row) => row.id === id)?.[column]) ?? null;
  for (const book of view.Book) {
    book.shelf = shelfOf('Book', book, 'shelfId');
    book.topics = view.Topic.filter((topic) => linked(data, book, topic));
  }
  for (const shelf of view.Shelf) shelf.parent = shelfOf('Shelf', shelf, 'parentId');
  for (const shelf of view.Shelf) {
    shelf.children = view.Shelf.filter((child) => child.parent === shelf);
    shelf.books = view.Book.filter((book) => book.shelf === shelf);
  }
  for (const topic of view.Topic) topic.books = view.Book.filter((book) => linked(data, book, topic));
  return view;
}
