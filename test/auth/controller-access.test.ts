import { Controller, Get, HttpCode, Injectable, Param, Post, Scope } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { Allow, Public } from '../../src/platform/http/access.js';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';
import { bearer, newClient } from './support.js';

class Listing {
  readonly label: string = 'listing';

  @Get('list')
  list() {}

  @Get('echo/:word')
  echo(@Param('word') word: string) {
    return { word, label: this.label };
  }

  @Get('for-b')
  @Allow({ roles: ['B'] })
  forB() {}

  @Get('ping')
  @Public()
  ping() {}
}

@Allow({ roles: ['A'] })
@Controller('api/a')
class ForA extends Listing {
  override readonly label = 'a';

  @Post('search')
  @HttpCode(200)
  @Allow({ scope: 'read' })
  search() {}

  @Get('own-roles')
  @Allow({ roles: ['B'] })
  ownRoles() {}

  @Get('open')
  @Public()
  open() {}

  @Get('configured')
  @RouteConfig({ access: { scope: 'read' } })
  configured() {}
}

@Controller('api/sibling')
class Sibling extends Listing {}

@Controller('api/under-a')
class UnderA extends ForA {
  @Get('added')
  added() {}

  @Get('list')
  override list() {}
}

@Allow({ roles: ['B'] })
@Controller('api/b-under-a')
class ForBUnderA extends ForA {
  @Get('added')
  added() {}
}

@Allow({ roles: ['A'] })
@Controller({ path: 'api/scoped', scope: Scope.REQUEST })
class Scoped extends Listing {}

@Public()
@Controller('api/public')
class Open extends Listing {
  @Get('own')
  own() {}

  @Get('closed')
  @Allow({ scope: 'read' })
  closed() {}
}

@Controller('api/under-public')
class UnderOpen extends Open {
  @Get('added')
  added() {}
}

@Allow({ roles: ['A'] })
@Controller('api/a-under-public')
class ForAUnderOpen extends Open {}

@Allow({ scope: 'read' })
@Controller('api/reading')
class Reading {
  @Post('search')
  @HttpCode(200)
  @Allow({ roles: ['A'] })
  search() {}

  @Get('stacked')
  @Allow({ roles: ['A'] })
  @Allow({ roles: ['B'] })
  stacked() {}
}

@Controller('api/writing')
class Writing extends Reading {
  @Post('add')
  @HttpCode(200)
  add() {}
}

@Allow({ roles: ['A'] })
class Mixin {
  @Get('list')
  list() {}
}

@Controller('api/mixed')
class Mixed {}
Object.defineProperty(Mixed.prototype, 'list', Object.getOwnPropertyDescriptor(Mixin.prototype, 'list') ?? {});

let app: TestApp;
const callers: Record<string, HttpClient> = {};
beforeAll(async () => {
  const domain = [ForA, Sibling, UnderA, ForBUnderA, Scoped, Open, UnderOpen, ForAUnderOpen, Reading, Writing, Mixed];
  app = await startApp({ domain });
  callers.anonymous = app;
  // All of them have only the scope `read`.
  for (const [name, authorities] of Object.entries({ roleless: '', a: 'A', b: 'B', both: 'A,B' })) {
    const client = await newClient(app, { authorities, scope: 'read' });
    callers[name] = bearer(app, (await client.own()).body.access_token);
  }
});
afterAll(() => app.close());

const anyLogin = 'roleless a b both';
const anyone = `anonymous ${anyLogin}`;

it.each([
  ['GET /api/a/list', 'a both'],
  ['POST /api/a/search', 'a both'],
  ['GET /api/a/configured', 'a both'],
  ['GET /api/a/for-b', 'both'],
  ['GET /api/a/own-roles', 'b both'],
  ['GET /api/a/open', anyone],
  ['GET /api/a/ping', anyone],
  ['GET /api/sibling/list', anyLogin],
  ['GET /api/sibling/for-b', 'b both'],
  ['GET /api/under-a/added', 'a both'],
  ['GET /api/under-a/list', 'a both'],
  ['GET /api/under-a/echo/x', 'a both'],
  ['GET /api/b-under-a/list', 'both'],
  ['POST /api/b-under-a/search', 'both'],
  ['GET /api/b-under-a/added', 'b both'],
  ['GET /api/scoped/echo/x', 'a both'],
  ['GET /api/public/own', anyone],
  ['GET /api/public/closed', anyLogin],
  ['GET /api/public/list', anyLogin],
  ['GET /api/under-public/own', anyone],
  ['GET /api/under-public/added', anyLogin],
  ['GET /api/a-under-public/own', 'a both'],
  ['POST /api/reading/search', 'a both'],
  ['GET /api/reading/stacked', 'both'],
  ['POST /api/writing/add', ''],
  ['GET /api/mixed/list', 'a both'],
])('%s admits: %s', async (route, expected) => {
  const [method = '', path = ''] = route.split(' ');
  const admitted = [];
  for (const [name, caller] of Object.entries(callers)) {
    const { status } = await caller.request(method, path);
    if (status === 200) admitted.push(name);
    else expect(status).toBe(name === 'anonymous' ? 401 : 403);
  }
  expect(admitted.join(' ')).toBe(expected);
});

it('gives an inherited handler its arguments and its controller', async () => {
  expect((await callers.a?.get('/api/a/echo/hello'))?.body).toEqual({ word: 'hello', label: 'a' });
});

describe('the start stops', () => {
  @Controller()
  class OpenAndClosed {
    @Get('x')
    @Allow({ roles: ['A'] })
    @Public()
    list() {}
  }

  @Public()
  @Allow({ roles: ['A'] })
  @Controller()
  class Undecided extends Listing {}

  @Controller()
  class TwoScopes {
    @Get('x')
    @Allow({ scope: 'read' })
    @Allow({ scope: 'write' })
    list() {}
  }

  @Controller()
  @Allow({ role: 'A' } as never)
  class Misspelt extends Listing {}

  @Allow({ roles: ['A'] })
  @Injectable()
  class Billing {}

  @Injectable()
  class Payroll {
    @Allow({ roles: ['A'] })
    pay() {}
  }

  it.each([
    [OpenAndClosed, /OpenAndClosed\.list has both @Public\(\) and @Allow/],
    [Undecided, /Undecided has both @Public\(\) and @Allow/],
    [TwoScopes, /TwoScopes\.list has @Allow\(\) with two scopes/],
    [Misspelt, /Misspelt: @Allow\(\) takes only "roles"/],
    [Billing, /Billing is not a controller/],
    [Payroll, /Payroll is not a controller/],
  ])('for %p', async (type, reason) => {
    await expect(app.another({ domain: [type] }).then((started) => started.close())).rejects.toThrow(reason);
  });
});
