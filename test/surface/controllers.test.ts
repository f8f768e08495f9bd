import {
  BadGatewayException,
  BadRequestException,
  ConflictException,
  Controller,
  ForbiddenException,
  Get,
  HttpException,
  Injectable,
  InternalServerErrorException,
  Logger,
  NotFoundException,
  Param,
  ParseIntPipe,
  Req,
  ServiceUnavailableException,
  UnauthorizedException,
  UnprocessableEntityException,
  UseGuards,
  type ExecutionContext,
} from '@nestjs/common';
import { Method, Public, ROLE_USER, Service } from 'keelson';
import { z } from 'zod';
import { startApp, type TestApp } from '../support/harness.js';
import type { HttpClient } from '../support/http-client.js';

let thrown: unknown;

@Injectable()
class OnlyPower {
  canActivate(context: ExecutionContext) {
    return context.switchToHttp().getRequest().user.username === 'power';
  }
}

@Controller('api/desk')
class DeskController {
  @Get('fail')
  fail() {
    throw thrown;
  }

  @Get('tickets/:id')
  ticket(@Param('id', ParseIntPipe) id: number) {
    return { id };
  }

  @Get('me')
  @UseGuards(OnlyPower)
  me(@Req() request) {
    return request.user;
  }

  @Get('open')
  @Public()
  open(@Req() request) {
    return { hasUser: Boolean(request.user) };
  }
}

@Service('Desk')
class DeskMethods {
  @Method({ roles: [ROLE_USER], input: z.object({}) })
  fail() {
    throw thrown;
  }
}

let app: TestApp;
let user: HttpClient;
beforeAll(async () => {
  app = await startApp({ domain: [DeskController, DeskMethods] });
  user = await app.as('user');
});
afterAll(() => app.close());

function answerTo(error: unknown, query = '') {
  thrown = error;
  return user.get(`/api/desk/fail${query}`);
}

describe('an HttpException', () => {
  test.each([
    [new NotFoundException('No ticket 7.'), 404, 'notFound', 'No ticket 7.'],
    [new ForbiddenException('Not your queue'), 403, 'forbidden', 'Not your queue'],
    [new ConflictException('Already closed'), 409, 'refused', 'Already closed'],
    [new HttpException('Pay first', 402), 402, 'refused', 'Pay first'],
    [new HttpException({ message: 'Slow down' }, 429), 429, 'tooManyRequests', 'Slow down'],
    [new UnprocessableEntityException('No such day'), 422, 'validation', 'No such day'],
    [new BadRequestException(['a is empty', 'b is long']), 400, 'validation', 'a is empty; b is long'],
    [new BadRequestException('$t(http.internal) {{a}}'), 400, 'validation', '$t(http.internal) {{a}}'],
    [new BadRequestException('http'), 400, 'validation', 'http'],
    [new BadGatewayException('Down on purpose'), 502, 'internal', 'Down on purpose'],
    [new ServiceUnavailableException('Back at six'), 503, 'unavailable', 'Back at six'],
  ])('%s keeps its status and message, in a controller and in a method', async (error, status, code, detail) => {
    for (const answer of [await answerTo(error), await user.post('/api/Desk/fail', {})]) {
      expect([answer.status, answer.body]).toMatchObject([status, { status, code, detail }]);
    }
  });

  test('of a pipe says what is wrong', async () => {
    expect((await user.get('/api/desk/tickets/x')).body.detail).toContain('numeric string is expected');
  });

  test('gets the headers that its status needs', async () => {
    expect((await answerTo(new UnauthorizedException('Log in again'))).headers['www-authenticate']).toMatch(/^Bearer/);
    expect((await answerTo(new HttpException('Slow down', 429))).headers['retry-after']).toBe('1');
  });

  test("with no message of its own is told in the caller's language, as an unknown route is", async () => {
    expect((await answerTo(new ForbiddenException(), '?lang=ru')).body.detail).toMatch(/^[А-Я]/);
    expect((await answerTo(new ConflictException(), '?lang=ru')).body).toMatchObject({
      status: 409,
      detail: expect.stringMatching(/^[А-Я]/),
    });
    expect((await user.get('/api/desk/none?lang=ru')).body.detail).toMatch(/[а-я]/);
  });

  test('around another error does not show that error', async () => {
    const { status, text } = await answerTo(new InternalServerErrorException(new Error('select secret, on purpose')));
    expect([status, text]).toEqual([500, expect.not.stringContaining('secret')]);
  });
});

test('request.user is the caller, for a guard and for a handler', async () => {
  const { body } = await (await app.as('power')).get('/api/desk/me');
  expect(body).toMatchObject({ userId: 2, username: 'power', roles: ['ROLE_POWER_USER', 'ROLE_USER'] });
  expect((await user.get('/api/desk/me')).status).toBe(403);
  expect((await app.get('/api/desk/open')).body).toEqual({ hasUser: false });
});

describe("Nest's Logger", () => {
  const error = new Error('broken on purpose');
  const logger = new Logger('Desk');
  const msg = 'failed on purpose';
  const err = { stack: error.stack };

  test.each([
    ['a stack', () => logger.error(msg, error.stack), { msg, err, context: 'Desk' }],
    ['an error', () => logger.error(msg, error), { msg, err, context: 'Desk' }],
    ['an error alone', () => logger.error(error), { err, context: 'Desk' }],
    ['a stack and a context', () => Logger.error(msg, error.stack, 'Job'), { msg, err, context: 'Job' }],
    ['a stack and no context', () => Logger.error(msg, error.stack), { msg, err }],
    ['an error in a warning', () => logger.warn(msg, error), { level: 'warn', msg, err }],
    ['a fatal error', () => logger.fatal(msg, error), { level: 'fatal', msg, err }],
    ['further values', () => logger.log(msg, { id: 7 }), { msg, values: [{ id: 7 }], context: 'Desk' }],
  ])('keeps %s', (_, write, line) => {
    app.logs.length = 0;
    write();
    expect(app.logs).toMatchObject([line]);
  });
});
