import { Module } from '@nestjs/common';
import { PagesController } from './pages.controller.js';

/** Serves the console that Vite builds from web/. */
@Module({ controllers: [PagesController] })
export class PagesModule {}
