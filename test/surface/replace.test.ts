import { Controller, Get, Inject, Injectable, Module, UseGuards } from '@nestjs/common';
import { getRepositoryToken, InjectRepository } from '@nestjs/typeorm';
import { defineSettings, Method, ROLE_USER, Service, User } from 'keelson';
import { startTestApp, type TestApp } from 'keelson/testing';
import { z } from 'zod';

@Injectable()
class Payments {
  constructor() {
    throw new Error('The real provider was made.');
  }
}

@Injectable()
class Refuser {
  canActivate() {
    return false;
  }
}

const shop = defineSettings('shopFront', z.object({ fee: z.number().default(1) }));

@Service('Shop')
class ShopMethods {
  constructor(
    private readonly payments: Payments,
    @Inject('clock') private readonly clock,
    @InjectRepository(User) private readonly users,
  ) {}

  @Method({ roles: [ROLE_USER], input: z.object({}) })
  async pay() {
    return { charged: this.payments.charge(), at: this.clock, users: await this.users.count() };
  }
}

@Controller('api/till')
class TillController {
  @Get()
  @UseGuards(Refuser)
  open() {
    return { open: true };
  }
}

@Module({ providers: [ShopMethods, Payments, { provide: 'clock', useValue: 'now' }] })
class ShopModule {}

class FakePayments {
  constructor(@Inject(shop) private readonly settings) {}

  charge() {
    return this.settings.fee;
  }
}

let app: TestApp;
beforeAll(async () => {
  app = await startTestApp({
    domain: [shop, Payments, ShopMethods, ShopModule, TillController, Refuser],
    replace: [
      { provide: Payments, useClass: FakePayments },
      { provide: 'clock', useFactory: ({ fee }) => `${fee} o'clock`, inject: [shop] },
      { provide: getRepositoryToken(User), useValue: { count: () => 42 } },
      { provide: Refuser, useValue: { canActivate: () => true } },
    ],
  });
});
afterAll(() => app.close());

test('a class, a factory and a value replace providers inside a module, and the real one is never made', async () => {
  expect(await app.as('user').call('Shop/pay')).toEqual({ charged: 1, at: "1 o'clock", users: 42 });
});

test('a guard is replaced, and the gate still holds', async () => {
  expect((await app.as('user').fetch('/api/till')).status).toBe(200);
  expect((await app.anonymous.fetch('/api/till')).status).toBe(401);
});

test('a token that no provider has is refused', async () => {
  await expect(startTestApp({ domain: [], replace: [{ provide: Payments, useValue: {} }] })).rejects.toThrow(
    'Payments cannot be replaced',
  );
});
