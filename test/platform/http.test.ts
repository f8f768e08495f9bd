import { Body, Controller, Get, HttpCode, Post } from '@nestjs/common';
import { z } from 'zod';
import { message, Problem } from '../../src/platform/errors/problem.js';
import { validated } from '../../src/platform/errors/validation.js';
import { Public } from '../../src/platform/http/access.js';
import { BodyLimit, BytesBody } from '../../src/platform/http/body.js';
import { startApp, type TestApp } from '../support/harness.js';

const order = z.strictObject({
  name: z.string().min(2),
  lines: z.array(z.strictObject({ amount: z.int().positive(), code: z.string().regex(/^\d+$/, 'Digits only.') })),
});

@Public()
@Controller()
class Probe {
  @Post(['api/probe/echo/json', 'echo'])
  @HttpCode(200)
  echo(@Body() body: unknown) {
    return { body };
  }

  @Post('api/probe/echo/bytes')
  @HttpCode(200)
  @BytesBody()
  @BodyLimit(10)
  bytes(@Body() body: Buffer) {
    return { hex: body.toString('hex') };
  }

  @Post('api/probe/check/order')
  order(@Body() body: unknown) {
    return validated(order, body);
  }

  @Get('api/probe/refuse')
  refuse() {
    throw new Problem('tooManyRequests', message('http.tooManyRequests'), { retryAfterSeconds: 6.2 });
  }

  @Get('api/probe/fail')
  fail() {
    throw Object.assign(new Error('select secret_column, on purpose'), { parameters: ['a-password'] });
  }
}

let app: TestApp;
beforeAll(async () => {
  app = await startApp({ domain: [Probe] });
});
afterAll(() => app.close());

const sendJson = (body: string | Buffer) =>
  app.request('POST', '/api/probe/echo/json', { body, headers: { 'content-type': 'application/json' } });

describe('errors', () => {
  test('a problem has the RFC 9457 shape, its headers, and the id of its log line', async () => {
    const { status, headers, body } = await app.get('/api/probe/refuse');
    expect(status).toBe(429);
    expect(headers).toMatchObject({
      'content-type': 'application/problem+json; charset=utf-8',
      'content-language': 'en',
      'retry-after': '7',
    });
    expect(body).toEqual({
      status: 429,
      title: 'Too many requests',
      detail: 'Wait a moment, then try again.',
      code: 'tooManyRequests',
      requestId: expect.any(String),
    });
    expect(app.logs).toContainEqual(expect.objectContaining({ requestId: body.requestId, status: 429 }));
  });

  test('an unforeseen error is logged without its parameters, and the caller learns nothing of it', async () => {
    const { status, text, body } = await app.get('/api/probe/fail');
    expect([status, body.code]).toEqual([500, 'internal']);
    expect(text).not.toContain('secret_column');
    const logged = JSON.stringify(app.logs.filter((line) => line.requestId === body.requestId));
    expect(logged).toContain('secret_column');
    expect(logged).not.toContain('a-password');
  });

  test('a malformed address is a 400', async () => {
    expect((await app.get('/api/%zz?lang=de')).body).toMatchObject({ status: 400, code: 'validation' });
  });

  test('a body with thousands of mistakes gets a short answer', async () => {
    const unknown = Object.fromEntries(Array.from({ length: 2000 }, (_, n) => [n ? `k${n}` : 'k'.repeat(9000), 0]));
    const { body, text } = await app.post('/api/probe/check/order', { lines: Array(20).fill({}), ...unknown });
    expect(body.errors).toHaveLength(100);
    expect(text.length).toBeLessThan(10_000);
  });

  test('validation names every bad value by its path', async () => {
    const { body } = await app.post('/api/probe/check/order', { lines: [{ amount: 0, code: 'x', colour: 1 }] });
    expect(body.detail).toBe('name: A value is required. There are 3 more errors.');
    expect(body.errors).toEqual([
      { path: 'name', code: 'required', detail: 'A value is required.' },
      { path: 'lines[0].amount', code: 'tooSmall', detail: 'Expected more than 0.' },
      { path: 'lines[0].code', code: 'format', detail: 'Digits only.' },
      { path: 'lines[0].colour', code: 'unknownField', detail: 'There is no such field.' },
    ]);
  });
});

describe('languages', () => {
  test.each([
    ['?lang=ru', { cookie: 'lang=de', 'accept-language': 'en' }, 'ru'],
    ['', { cookie: 'a=%; lang=de', 'accept-language': 'ru' }, 'de'],
    ['', { 'accept-language': 'fr, de-AT;q=0.5, ru;q=0.8' }, 'ru'],
    ['', { 'accept-language': 'ru;q=0, DE-ch;q=0.1' }, 'de'],
    ['?lang=xx&lang=__proto__', { cookie: 'lang=constructor', 'accept-language': '*;q=x' }, 'en'],
  ])('%s with %j is answered in %s', async (query, headers, language) => {
    const answer = await app.get(`/api/probe/refuse${query}`, { headers });
    const titles = { en: 'Too many requests', ru: 'Слишком много запросов', de: 'Zu viele Anfragen' };
    expect(answer.headers['content-language']).toBe(language);
    expect(answer.body).toMatchObject({ code: 'tooManyRequests', title: titles[language] });
  });
});

describe('bodies', () => {
  test('a number that a double would round arrives as its exact text', async () => {
    const { body } = await sendJson(
      '[9007199254740993, 12345678901234567.89, 1e400, 9007199254740991, 0.30000000000000004, 1.5e10, "\\"9007199254740993"]',
    );
    expect(body.body).toEqual([
      '9007199254740993',
      '12345678901234567.89',
      '1e400',
      9007199254740991,
      0.30000000000000004,
      1.5e10,
      '"9007199254740993',
    ]);
  });

  test('a byte-order mark is passed over', async () => {
    expect((await sendJson('\uFEFF{"a":1}')).body).toEqual({ body: { a: 1 } });
  });

  test.each([
    ['{"a":1,}', 'see character 8'],
    ['{"a":', 'not valid JSON'],
    ['['.repeat(20_000) + ']'.repeat(20_000), 'more than 100 levels'],
    ['{"a":{"__proto__":{}}}', '__proto__'],
    [Buffer.from('"caf\xe9"', 'latin1'), 'not UTF-8'],
  ])('bad JSON %# is refused', async (body, reason) => {
    expect((await sendJson(body)).body).toMatchObject({ status: 400, detail: expect.stringContaining(reason) });
  });

  test('a form is read outside /api, and under it the missing header is named', async () => {
    const form = { body: 'a=1&a=2&b=%', headers: { 'content-type': 'application/x-www-form-urlencoded' } };
    expect((await app.request('POST', '/echo', form)).body).toEqual({ body: { a: ['1', '2'], b: '%' } });
    expect((await app.request('POST', '/api/probe/echo/json', form)).body.detail).toContain('application/json');
  });

  test('a route can take bytes under any type, up to its own limit', async () => {
    const send = (body: string) =>
      app.request('POST', '/api/probe/echo/bytes', { body, headers: { 'content-type': 'application/json' } });
    expect((await send('a;b')).body).toEqual({ hex: '613b62' });
    expect((await send('x'.repeat(11))).body).toMatchObject({
      code: 'tooLarge',
      detail: expect.stringContaining('10'),
    });
  });

  test('a public route takes little', async () => {
    expect((await sendJson(JSON.stringify('x'.repeat(70_000)))).status).toBe(413);
  });
});

test('the log never holds a query string', async () => {
  await app.get('/api/probe/refuse?password=hunter2');
  await app.get('/nowhere?password=hunter2');
  await app.get('/%zz?password=hunter2');
  await app.get('/health/live');
  expect(app.logs).toContainEqual(expect.objectContaining({ path: '/nowhere' }));
  expect(JSON.stringify(app.logs)).not.toContain('hunter2');
});

test('health needs no login', async () => {
  expect((await app.get('/health/live')).body).toEqual({ status: 'up' });
  expect((await app.get('/health/ready')).body).toEqual({ status: 'up' });
});
