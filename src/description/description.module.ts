import { Module } from '@nestjs/common';
import { DescriptionController } from './description.controller.js';
import { DocsPageController } from './docs-page.controller.js';

/** Tells a caller what they may use: the catalog for the console, and OpenAPI for people and code generators. */
@Module({ controllers: [DescriptionController, DocsPageController] })
export class DescriptionModule {}
