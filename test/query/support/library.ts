import { Column, Entity, JoinTable, ManyToMany, ManyToOne, OneToMany, PrimaryColumn, type Relation } from 'typeorm';
import { Access, FieldAccess, ROLE_ADMIN, ROLE_POWER_USER, ROLE_USER } from '../../../src/catalog/index.js';

// Every entity has a row rule, so that each kind of relation leads to rows that some caller may not read.

@Entity('shelves')
@Access({ read: [ROLE_POWER_USER, { role: ROLE_USER, where: 'keeperId = :currentUserId or open' }] })
export class Shelf {
  @PrimaryColumn('integer') id!: number;
  @Column('text', { nullable: true }) label!: string | null;
  @Column('integer', { nullable: true }) floor!: number | null;
  @Column('boolean', { nullable: true }) open!: boolean | null;
  @Column('integer', { nullable: true }) @FieldAccess({ read: [ROLE_ADMIN] }) keeperId!: number | null;
  @ManyToOne(() => Shelf, (parent) => parent.children) parent!: Relation<Shelf> | null;
  @OneToMany(() => Shelf, (child) => child.parent) children!: Relation<Shelf>[];
  @OneToMany(() => Book, (book) => book.shelf) books!: Relation<Book>[];
}

@Entity('books')
@Access({
  read: [
    ROLE_ADMIN,
    { role: ROLE_POWER_USER, where: 'pages > 1' },
    { role: ROLE_USER, where: "shelf.keeperId = :currentUserId or exists(topics where name = 'a')" },
  ],
  write: [ROLE_ADMIN, { role: ROLE_USER, may: ['SET'], where: 'shelf.keeperId = :currentUserId' }],
})
export class Book {
  @PrimaryColumn('integer') id!: number;
  @Column('text') title!: string;
  @Column('integer', { nullable: true }) pages!: number | null;
  @Column('numeric', { precision: 8, scale: 2, nullable: true }) price!: string | null;
  @Column('date', { nullable: true }) printedOn!: string | null;
  @Column('integer', { nullable: true }) @FieldAccess({ read: [ROLE_POWER_USER] }) cost!: number | null;
  @ManyToOne(() => Shelf, (shelf) => shelf.books) shelf!: Relation<Shelf> | null;

  @ManyToMany(() => Topic, (topic) => topic.books)
  @JoinTable({ name: 'book_topics', joinColumn: { name: 'book_id' }, inverseJoinColumn: { name: 'topic_id' } })
  topics!: Relation<Topic>[];
}

@Entity('topics')
@Access({ read: [ROLE_ADMIN, { role: ROLE_USER, where: 'not retired' }] })
export class Topic {
  @PrimaryColumn('integer') id!: number;
  @Column('text', { nullable: true }) name!: string | null;
  @Column('integer') rank!: number;
  @Column('boolean', { nullable: true }) retired!: boolean | null;
  @ManyToMany(() => Book, (book) => book.topics) books!: Relation<Book>[];
}

export const library = {
  domain: [Shelf, Book, Topic],
  sql: `
    create table shelves (id int primary key, label text, floor int, open bool, keeper_id int, parent_id int references shelves);
    create table books (
      id int primary key, title text not null, pages int, price numeric(8, 2), printed_on date, cost int, shelf_id int references shelves
    );
    create table topics (id int primary key, name text, rank int not null, retired bool);
    create table book_topics (book_id int references books, topic_id int references topics, primary key (book_id, topic_id));
    create index on books (shelf_id);
    create index on shelves (parent_id);`,
};
