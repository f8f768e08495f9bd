import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { Controller, Get, NotFoundException, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { overridableFile } from '../platform/package-root.js';

const ours = (name: string): string => overridableFile('web', 'api-docs', name);
const swaggerUi = (name: string): string => createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`);

const assets = new Map([
  ['start.js', ours],
  ['swagger-ui-bundle.js', swaggerUi],
  ['swagger-ui.css', swaggerUi],
]);

/** Swagger UI on /api/openapi.json, from our own files and under the same policy as every page. */
@Controller('api/docs')
export class DocsPageController {
  @Get()
  async page(@Res() reply: FastifyReply): Promise<void> {
    await reply.type('text/html; charset=utf-8').send(await readFile(ours('index.html')));
  }

  @Get(':name')
  async asset(@Param('name') name: string, @Res() reply: FastifyReply): Promise<void> {
    const path = assets.get(name)?.(name);
    if (path === undefined) throw new NotFoundException();
    await reply
      .type(extname(name) === '.css' ? 'text/css; charset=utf-8' : 'text/javascript; charset=utf-8')
      .header('cache-control', 'private, max-age=3600')
      .send(await readFile(path));
  }
}
