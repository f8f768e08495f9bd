import pg from 'pg';
import { startApp, type TestApp } from '../../support/harness.js';
import type { HttpClient } from '../../support/http-client.js';
import type { Caller } from '../callers.js';
import type { Data, Model } from '../model.js';
import { classesOf } from './classes.js';
import { buildClasses } from './declarations.js';
import { hookClass } from './hooks.js';
import { createTables, load, store } from './tables.js';

/** One application that serves several models, since a start costs more than the requests to a model do. */
export class ModelApp {
  private constructor(
    private readonly app: TestApp,
    private readonly database: pg.Client,
    private readonly ownToken: HttpClient,
  ) {}

  static async start(models: Model[]) {
    const classes = buildClasses(models.flatMap(classesOf));
    const hooks = models
      .flatMap((model) => model.entities)
      .flatMap((entity) =>
        entity.hook ? hookClass(entity, entity.hook, classes.get(entity.name) as new () => object) : [],
      );
    const app = await startApp({ domain: [...classes.values(), ...hooks], sql: models.map(createTables).join(';') });
    const database = new pg.Client(app.databaseUrl);
    await database.connect();
    const form = { grant_type: 'client_credentials', client_id: 'demo-client', client_secret: 'demo-client-secret' };
    const { body } = await app.request('POST', '/oauth/token', { form });
    return new ModelApp(app, database, app.with({ authorization: `Bearer ${body.access_token}` }));
  }

  async as({ name, userId }: Caller) {
    return userId === null ? this.ownToken : this.app.as(name);
  }

  store(model: Model, data: Data) {
    return store(this.database, model, data);
  }

  load(model: Model) {
    return load(this.database, model);
  }

  async close() {
    await this.database.end();
    await this.app.close();
  }
}
