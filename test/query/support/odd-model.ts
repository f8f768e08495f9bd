import {
  Column,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
} from 'typeorm';
import type { Relation } from 'typeorm';
import { Access, ROLE_ADMIN, ROLE_USER } from '../../../src/catalog/index.js';

// Columns of every type, keys of every kind, and names that are keywords.

const open = Access({ read: [ROLE_USER] });
const nullable = true;

@Entity('samples')
@open
export class Sample {
  @PrimaryColumn('uuid') id!: string;
  @Column('text', { nullable }) words!: string;
  @Column('char', { nullable, length: 4 }) padded!: string;
  @Column('smallint', { nullable }) small!: number;
  @Column('integer', { nullable }) whole!: number;
  @Column('bigint', { nullable }) big!: string;
  @Column('numeric', { nullable }) exact!: string;
  @Column('real', { nullable }) single!: number;
  @Column('double precision', { nullable }) double!: number;
  @Column('boolean', { nullable }) flag!: boolean;
  @Column('date', { nullable }) day!: string;
  @Column('time', { nullable }) clock!: string;
  @Column('timestamp', { nullable }) zoneless!: Date;
  @Column('timestamptz', { nullable }) instant!: Date;
  @Column('enum', { nullable, enum: ['low', 'high'], enumName: 'Level' }) level!: string;
  @Column('json', { nullable }) loose!: unknown;
  @Column('jsonb', { nullable }) document!: unknown;
  @Column('bytea', { nullable }) bytes!: Buffer;
  @Column('inet', { nullable }) address!: string;
  @Column('point', { nullable }) spot!: string;
  @Column('text', { nullable, array: true }) labels!: string[];
  @Column('integer', { nullable, array: true }) wholes!: number[];
  @Column('bigint', { nullable, array: true }) bigs!: string[];
  @Column('timestamptz', { nullable, array: true }) instants!: Date[];
  @Column('enum', { nullable, array: true, enum: ['low', 'high'], enumName: 'Level' }) levels!: string[];
  @Column('json', { nullable, array: true }) looses!: unknown[];
  @ManyToOne(() => Sample, (sample) => sample.copies) original!: Relation<Sample> | null;
  @OneToMany(() => Sample, (sample) => sample.original) copies!: Relation<Sample>[];
}

const orderKey = [
  { name: 'order_region', referencedColumnName: 'region' },
  { name: 'order_number', referencedColumnName: 'number' },
];

@Entity('order')
@open
export class Order {
  @PrimaryColumn('text') region!: string;
  @PrimaryColumn('integer') number!: number;
  @Column('text', { nullable }) group!: string;
  @Column('text', { nullable }) from!: string;
  @Column('integer', { nullable }) limit!: number;
  @Column('text', { nullable, name: 'Odd "name"' }) größe!: string;
  @Column('text', { nullable, name: 'lower_case' }) url!: string;
  @Column('text', { nullable, name: 'upper_case' }) URL!: string;
  @OneToMany(() => Line, (line) => line.order) lines!: Relation<Line>[];
  @OneToOne(() => Receipt, (receipt) => receipt.order) receipt!: Relation<Receipt> | null;

  @ManyToMany(() => Line)
  @JoinTable({ name: 'gifts', joinColumns: orderKey, inverseJoinColumns: [{ name: 'line_code' }] })
  gifts!: Relation<Line>[];
}

@Entity('lines')
@open
export class Line {
  @PrimaryColumn('text') code!: string;
  @Column('integer') amount!: number;
  @ManyToOne(() => Order, (order) => order.lines) @JoinColumn(orderKey) order!: Relation<Order> | null;
}

@Entity('receipts')
@Access({ read: [ROLE_ADMIN] })
export class Receipt {
  @PrimaryColumn('integer') id!: number;
  @OneToOne(() => Order, (order) => order.receipt) @JoinColumn(orderKey) order!: Relation<Order>;
}

export const uuid = (digit: number) => `00000000-0000-4000-8000-00000000000${digit}`;

export const oddModel = {
  domain: [Sample, Order, Line, Receipt],
  sql: String.raw`
    create type "Level" as enum ('low', 'high');
    create table samples (
      id uuid primary key, words text, padded char(4), small int2, whole int4, big int8, exact numeric, single real,
      double float8, flag bool, day date, clock time, zoneless timestamp, instant timestamptz, level "Level", loose json,
      document jsonb, bytes bytea, address inet, spot point, labels text[], wholes int4[], bigs int8[], instants timestamptz[],
      levels "Level"[], looses json[], original_id uuid references samples
    );
    insert into samples values (
      '${uuid(1)}', E'a "b"\\\n😀', 'ab', 7, 2147483647, 9007199254740993, 12345678901234567.89, 0.1, 1e300, true,
      '2020-02-29', '23:59:01', '2020-02-29 23:30:00', '2020-02-29 23:30:00.123456+00', 'high', E'{"b": 1,\n"a": [null]}',
      '{"a": 1}', decode(repeat('ff', 60), 'hex'), '10.0.0.1', '(1,2)', '{"x,y",null}', '{1,2}', '{9007199254740993}',
      '{"2020-01-01 00:00:00+03"}', '{low}', array['{}'::json], '${uuid(1)}'
    );
    insert into samples (id, original_id) values ('${uuid(2)}', '${uuid(1)}');
    insert into samples (id, words, whole, exact, single, double, day, instant, zoneless, level, loose)
      values ('${uuid(3)}', '0171', 0, 'NaN', 'NaN', '-Infinity', 'infinity', 'infinity', '0044-03-15 BC', 'low', 'null');

    create table "order" (
      region text, number int, "group" text, "from" text, "limit" int, "Odd ""name""" text, lower_case text, upper_case text,
      primary key (region, number)
    );
    create table lines (code text primary key, amount int not null, order_region text, order_number int);
    create table gifts (order_region text, order_number int, line_code text);
    create table receipts (id int primary key, order_region text, order_number int);
    insert into "order" values
      ('south', 1, 'g', 'f', 5, 'L', 'lower', 'upper'), ('north', 2, 'g', null, 6, null, null, null), ('north', 1, 'h', null, 7, null, null, null);
    insert into lines values ('b', 2, 'north', 1), ('a', 1, 'north', 1), ('c', 4, 'south', 1), ('d', 8, 'south', null);
    insert into gifts values ('north', 2, 'c'), ('north', 2, 'a');
    insert into receipts values (1, 'north', 2);`,
};
