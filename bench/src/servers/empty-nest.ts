// The least that a server on Keelson's libraries does to start: it loads them, and listens with no routes.
import 'reflect-metadata';
import 'pg';
import 'typeorm';
import 'zod';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';

// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- Nest takes a module as a class.
class EmptyModule {}
Module({})(EmptyModule);

const app = await NestFactory.create(EmptyModule, new FastifyAdapter(), { logger: false });
await app.listen(0, '127.0.0.1');
process.on('SIGTERM', () => process.exit());
console.log('listening');
