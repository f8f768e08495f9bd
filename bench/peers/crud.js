// Decorators are called as functions, so that this file needs no build.
import 'reflect-metadata';
import { Crud } from '@dataui/crud';
import { TypeOrmCrudService } from '@dataui/crud-typeorm';
import { Controller, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { DataSource, EntitySchema } from 'typeorm';

const id = { type: 'integer', primary: true };
const text = { type: 'text' };

class Organization {
  id;
}

const entities = [
  { name: 'Bank', tableName: 'banks', columns: { id, name: text, note: text } },
  {
    name: 'Organization',
    target: Organization,
    tableName: 'organizations',
    columns: { id, name: text },
    relations: {
      bank: { type: 'many-to-one', target: 'Bank', joinColumn: { name: 'bank_id' } },
      accounts: { type: 'one-to-many', target: 'Account', inverseSide: 'organization' },
    },
  },
  {
    name: 'Account',
    tableName: 'accounts',
    columns: { id, number: text, currency: text, balance: { type: 'numeric' }, version: { type: 'integer' } },
    relations: {
      organization: { type: 'many-to-one', target: 'Organization', joinColumn: { name: 'organization_id' } },
    },
  },
];

const dataSource = await new DataSource({
  type: 'postgres',
  url: process.env.DATABASE_URL,
  poolSize: 10,
  extra: { options: '-c jit=off' },
  entities: entities.map((options) => new EntitySchema(options)),
}).initialize();

class Organizations {
  service = new TypeOrmCrudService(dataSource.getRepository(Organization));
}
Crud({
  model: { type: Organization },
  routes: { only: ['getOneBase', 'getManyBase'] },
  // No count of all rows, and no second pass over the answer by class-transformer.
  query: { alwaysPaginate: false, join: { bank: {}, accounts: {} } },
  serialize: { get: false, getMany: false },
})(Organizations);
Controller('organizations')(Organizations);

class Application {
  name = 'crud';
}
Module({ controllers: [Organizations] })(Application);

const app = await NestFactory.create(Application, new FastifyAdapter(), { logger: ['error'] });
await app.listen(Number(process.env.PORT), '127.0.0.1');
