import { Controller, Get, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { callerOf } from '../auth/current-caller.js';
import { Catalog } from '../catalog/catalog.js';
import type { LookUp } from '../catalog/labels.js';
import { Settings } from '../platform/config/settings.js';
import { Translator } from '../platform/i18n/translator.js';
import { Queries } from '../query/queries.js';
import { ServiceRegistry } from '../services/registry.js';
import { CallerView } from './caller-view.js';
import type { CatalogDescription } from './catalog-description.js';
import { describeEntity, describeOwnMethods } from './describe-entity.js';

@Controller('api')
export class DescriptionController {
  constructor(
    private readonly catalog: Catalog,
    private readonly registry: ServiceRegistry,
    private readonly queries: Queries,
    private readonly translator: Translator,
    private readonly settings: Settings,
  ) {}

  @Get('catalog')
  describe(@Res({ passthrough: true }) reply: FastifyReply): CatalogDescription {
    const view = this.viewOf(reply.request);
    const language = this.translator.languageOf(reply.request);
    const lookUp: LookUp = (key) => this.translator.find(language, key);
    const entityNames = view.entities.map((entity) => entity.name);
    const otherServices = new Set(
      view.methods.map((method) => method.service).filter((name) => !entityNames.includes(name)),
    );
    reply.header('content-language', language);
    return {
      entities: view.entities.map((entity) => describeEntity(entity, view, lookUp)),
      services: [...otherServices].map((name) => ({ name, methods: describeOwnMethods(name, view) })),
      functions: this.queries.functions.map(({ name, parameters, returns }) => ({ name, parameters, returns })),
      languages: this.translator.languages,
      language,
    };
  }

  @Get('openapi.json')
  async openApi(@Req() request: FastifyRequest): Promise<object> {
    const { openApiDocument } = await import('./openapi/document.js');
    return openApiDocument(this.viewOf(request), this.settings.server.basePath, this.settings.auth.cookies.session);
  }

  private viewOf(request: FastifyRequest): CallerView {
    return new CallerView(callerOf(request), this.catalog.entities, this.registry.methods);
  }
}
