import { Controller, Get, Header } from '@nestjs/common';
import { prometheusContentType } from 'prom-client';
import { Allow } from '../http/access.js';
import { Metrics } from './metrics.js';

@Controller('metrics')
export class MetricsController {
  constructor(private readonly metrics: Metrics) {}

  /** ROLE_MONITOR is for the scraper's client, which then needs no role that can read data. */
  @Get()
  @Allow({ roles: ['ROLE_ADMIN', 'ROLE_MONITOR'] })
  @Header('content-type', prometheusContentType)
  @Header('cache-control', 'no-store')
  scrape(): Promise<string> {
    return this.metrics.text();
  }
}
