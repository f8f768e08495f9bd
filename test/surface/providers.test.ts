import {
  Controller,
  forwardRef,
  Get,
  Inject,
  Injectable,
  Module,
  Param,
  UseGuards,
  type DynamicModule,
} from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Cron, ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { startApp, type TestApp } from '../support/harness.js';

const made: string[] = [];
const timesMade = (type: { name: string }) => made.filter((name) => name === type.name).length;

class Counted {
  constructor() {
    made.push(new.target.name);
  }

  canActivate() {
    return true;
  }

  transform(value: unknown) {
    return value;
  }
}

@Injectable()
class Nightly extends Counted {
  @Cron('0 3 * * *')
  run() {
    made.push('run');
  }
}

@Injectable()
class Loose extends Counted {}
@Injectable()
class FromFactory extends Counted {}
@Injectable()
class FromValue extends Counted {}
@Injectable()
class Aliased extends Counted {}
@Injectable()
class Replaced extends Counted {}
@Injectable()
class GlobalGuard extends Counted {}
@Injectable()
class RouteGuard extends Counted {}
@Injectable()
class ParamPipe extends Counted {}
@Injectable()
class InHiddenModule extends Counted {}
@Injectable()
class InPromisedModule extends Counted {}

@Injectable()
class Greeter extends Counted {
  constructor(@Inject('greeting') readonly greeting: string) {
    super();
  }
}

@Controller('api/greetings')
class GreetingsController extends Counted {
  constructor(private readonly greeter: Greeter) {
    super();
  }

  @Get(':name')
  @UseGuards(RouteGuard)
  greet(@Param('name', ParamPipe) name: string) {
    return { text: `${this.greeter.greeting}, ${name}` };
  }
}

/** It cannot start without its options. */
@Module({ providers: [Greeter], exports: [Greeter] })
class GreetingsModule {
  static forRoot(greeting: string): DynamicModule {
    return {
      module: GreetingsModule,
      providers: [{ provide: 'greeting', useValue: greeting }],
      controllers: [GreetingsController],
    };
  }
}

@Injectable()
class GreeterUser {
  constructor(readonly greeter: Greeter) {}
}

@Module({ providers: [InHiddenModule] })
class HiddenModule {}

@Module({})
class PromisedModule {}

@Module({
  imports: [
    GreetingsModule.forRoot('Hello'),
    ScheduleModule.forRoot(),
    forwardRef(() => HiddenModule),
    Promise.resolve({ module: PromisedModule, providers: [InPromisedModule] }),
  ],
  providers: [
    { provide: 'job', useClass: Nightly },
    { provide: FromFactory, useFactory: () => new FromFactory() },
    { provide: 'value', useValue: new FromValue() },
    Aliased,
    { provide: Replaced, useExisting: Aliased },
    { provide: APP_GUARD, useClass: GlobalGuard },
  ],
})
class OfficeModule {}

async function fireCronJobs(app: TestApp) {
  for (const job of app.provider(SchedulerRegistry).getCronJobs().values()) await job.fireOnTick();
  return made.filter((entry) => entry === 'run').length;
}

const warnings = (app: TestApp) => app.logs.filter(({ level }) => level === 'warn').map(({ msg }) => msg);

describe('a domain that exports its modules and all their classes', () => {
  const once = [Nightly, Loose, FromFactory, FromValue, Aliased, GlobalGuard, RouteGuard, ParamPipe];
  once.push(InHiddenModule, InPromisedModule, Greeter, GreetingsController);
  let app: TestApp;
  beforeAll(async () => {
    app = await startApp({ domain: [...once, Replaced, GreeterUser, GreetingsModule, OfficeModule] });
  });
  afterAll(() => app.close());

  test.each(once)('makes %p once', (type) => {
    expect(timesMade(type)).toBe(1);
  });

  test('does not make a class that is only a token', () => {
    expect(timesMade(Replaced)).toBe(0);
    expect(warnings(app)).toEqual([]);
  });

  test('fires a @Cron once', async () => {
    expect(await fireCronJobs(app)).toBe(1);
  });

  test("serves a dynamic module's controller, and gives its exports to other providers", async () => {
    expect((await (await app.as('user')).get('/api/greetings/Ann')).body).toEqual({ text: 'Hello, Ann' });
    expect(app.provider(GreeterUser).greeter.greeting).toBe('Hello');
  });
});

describe('other domains', () => {
  let app: TestApp;
  beforeEach(() => void (made.length = 0));
  afterEach(() => app.close());

  test('a dynamic module can be exported by itself', async () => {
    app = await startApp({ domain: [ScheduleModule.forRoot(), Nightly, { module: 'a plain constant' }] });
    expect(await fireCronJobs(app)).toBe(1);
  });

  test('a class that is injected by its own name stays available, and the second instance is reported', async () => {
    @Injectable()
    class Reporter {
      constructor(readonly job: Nightly) {}
    }
    @Module({ providers: [{ provide: 'job', useClass: Nightly }] })
    class JobsModule {}

    app = await startApp({ domain: [Nightly, Reporter, JobsModule] });
    expect(app.provider(Reporter).job).toBeInstanceOf(Nightly);
    expect(warnings(app)).toEqual([expect.stringContaining('Nightly is made twice')]);
  });

  test("a class that a module exports is injected as the module's instance", async () => {
    @Injectable()
    class Reporter {
      constructor(readonly part: FromFactory) {}
    }
    @Module({ providers: [{ provide: FromFactory, useFactory: () => new FromFactory() }], exports: [FromFactory] })
    class PartsModule {}

    app = await startApp({ domain: [FromFactory, Reporter, PartsModule] });
    expect(timesMade(FromFactory)).toBe(1);
  });

  test('a class that a factory makes under another token is reported', async () => {
    @Module({ providers: [{ provide: 'part', useFactory: () => new FromFactory() }] })
    class PartsModule {}

    app = await startApp({ domain: [FromFactory, PartsModule] });
    expect(warnings(app)).toEqual([expect.stringContaining('FromFactory is made twice')]);
  });
});
