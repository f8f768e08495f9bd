import { Decimal } from 'decimal.js';
import { message, Method, Problem, ROLE_POWER_USER, Service, type CallContext } from 'keelson';
import { In } from 'typeorm';
import { z } from 'zod';
import { Account } from './account.entity.js';

/** Wide enough that the sum of any two balances is exact. */
const Money = Decimal.clone({ precision: 40 });

const transferInput = z
  .strictObject({
    from: z.int32(),
    to: z.int32(),
    amount: z.string().regex(/^(?=.*[1-9])\d{1,18}(\.\d{1,2})?$/, 'example.transfer.amount'),
  })
  .refine(({ from, to }) => from !== to, { path: ['to'], message: 'example.transfer.sameAccount' });

const accountState = z.object({ id: z.int(), balance: z.string(), version: z.int() });
const transferOutput = z.object({ from: accountState, to: accountState });

@Service(Account)
export class AccountMethods {
  @Method({
    description: 'Moves an amount between two accounts of one currency. The source may not go below zero.',
    roles: [ROLE_POWER_USER],
    input: transferInput,
    output: transferOutput,
  })
  async transfer(
    input: z.infer<typeof transferInput>,
    { transaction }: CallContext,
  ): Promise<z.infer<typeof transferOutput>> {
    const accounts = transaction.manager.getRepository(Account);
    // Locking in the order of the ids lets opposite transfers queue, where they would otherwise deadlock.
    const locked = await accounts.find({
      where: { id: In([input.from, input.to]) },
      order: { id: 'ASC' },
      lock: { mode: 'for_no_key_update' },
    });
    const from = pick(locked, input.from);
    const to = pick(locked, input.to);

    if (from.currency !== to.currency) {
      throw new Problem('validation', message('example.transfer.currency', { from: from.currency, to: to.currency }));
    }
    if (new Money(from.balance).lessThan(input.amount)) {
      throw new Problem('validation', message('example.transfer.overdraft', { number: from.number }));
    }
    from.balance = Money.sub(from.balance, input.amount).toFixed(2);
    to.balance = Money.add(to.balance, input.amount).toFixed(2);
    await accounts.save([from, to]);
    return { from, to };
  }
}

function pick(accounts: readonly Account[], id: number): Account {
  const account = accounts.find((candidate) => candidate.id === id);
  if (!account) throw new Problem('notFound', message('example.transfer.noAccount', { id }));
  return account;
}
