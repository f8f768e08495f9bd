import { Module } from '@nestjs/common';
import { ExportController } from './export/export.controller.js';
import { ImportController } from './import/import.controller.js';
import { Imports } from './import/imports.js';

@Module({ controllers: [ExportController, ImportController], providers: [Imports] })
export class TablesModule {}
