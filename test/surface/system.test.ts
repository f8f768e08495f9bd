import { Injectable } from '@nestjs/common';
import {
  Access,
  FieldAccess,
  isSystem,
  message,
  Method,
  Problem,
  ReadOnly,
  ROLE_ADMIN,
  ROLE_USER,
  Service,
  System,
  User,
  Validate,
  WriteHooks,
  type CallContext,
} from 'keelson';
import { startTestApp, type TestApp } from 'keelson/testing';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { z } from 'zod';
import { systemRole } from '../../src/auth/caller.js';
import { eventually } from '../support/eventually.js';
import { add, set } from '../support/operations.js';
import { Note, notesSql } from './notes.js';

/** No role may write it, and none sees all of it. */
@Entity('surface_meters')
@Access({ read: [{ role: ROLE_USER, where: 'id < 0' }] })
class Meter {
  @PrimaryGeneratedColumn('identity') id!: number;
  @Column('integer') @ReadOnly() @Validate(z.number().min(0)) reading!: number;
  @Column('text') @FieldAccess({ read: [ROLE_ADMIN] }) pin!: string;
}

/** It declares no rule, so it is not exposed. */
@Entity('surface_audits')
class Audit {
  @PrimaryGeneratedColumn('identity') id!: number;
  @Column('text') text!: string;
  @ManyToOne(() => Meter) meter!: Meter;
}

let body: (context: CallContext) => unknown;

@Service('Desk')
class DeskMethods {
  @Method({ roles: [ROLE_USER], input: z.object({}) })
  act(_, context: CallContext) {
    return body(context);
  }
}

@WriteHooks(Note)
class NoteHooks {
  constructor(private readonly system: System) {}

  async afterWrite(writes, { caller }: CallContext) {
    if (writes[0].operand.text !== 'audited') return;
    await this.system.run(({ mutate }) => mutate(Audit, [add({ text: `by the system: ${isSystem(caller)}` })]));
  }
}

@Injectable()
class Starter {
  notes: unknown;
  constructor(private readonly system: System) {}

  async onModuleInit() {
    this.notes = await this.system.run(({ query }) => query('select text from Note'));
  }
}

let app: TestApp;
let system: System;
beforeAll(async () => {
  app = await startTestApp({
    domain: [Note, Meter, Audit, DeskMethods, NoteHooks, Starter],
    settings: { database: { writeConnections: 2, maxWaitSeconds: 60 } },
    sql: `${notesSql};
      create table surface_meters (id integer generated always as identity primary key, reading integer not null, pin text not null);
      create table surface_audits (id integer generated always as identity primary key, text text not null, meter_id integer references surface_meters)`,
  });
  system = app.get(System);
});
afterAll(() => app.close());
beforeEach(() => app.sql('delete from surface_audits'));

const audit = (text: string) => (context: CallContext) => context.mutate(Audit, [add({ text })]);
const audits = async () => (await app.sql('select text from surface_audits order by id')).map(({ text }) => text);
const refusal = new Problem('validation', message('No.'));

async function lastActors(count: number) {
  const events = await app
    .as('admin')
    .query('select username from ChangeEvent order by id desc limit :count', { count });
  return events.map(({ username }) => username).reverse();
}

function inMethod(work: typeof body) {
  body = work;
  return app.as('user').call('Desk/act');
}

describe('run', () => {
  test('reads every row, also while the application starts', () => {
    expect(app.get(Starter).notes).toEqual([{ text: 'mine' }, { text: 'secret' }]);
  });

  test('writes and reads what no role may, and is logged as system', async () => {
    const rows = await system.run(async ({ mutate, query }) => {
      const [{ id }] = await mutate(Meter, [add({ reading: 1, pin: '7' })]);
      await mutate(Meter, [set({ id, reading: 2 })]);
      await mutate(Audit, [add({ text: 'read', meter: { id } })]);
      return query('select text, meter.reading, meter.pin from Audit');
    });
    expect(rows).toEqual([{ text: 'read', meter: { reading: 2, pin: '7' } }]);
    expect(await lastActors(3)).toEqual(['system', 'system', 'system']);
    await expect(app.as('admin').query('select id from Audit')).rejects.toMatchObject({ code: 'query.unknownEntity' });
    expect(await app.as('user').query('select id from Meter')).toEqual([]);
  });

  test('is validated, runs hooks, and reads no password', async () => {
    const invalid = system.run(({ mutate }) => mutate(Meter, [add({ reading: -1, pin: '' })]));
    await expect(invalid).rejects.toMatchObject({ code: 'validation' });
    const [user] = await system.run(({ mutate }) => mutate(User, [add({ username: 'ann', password: 'long enough!' })]));
    expect(user).toEqual({ id: expect.any(Number), username: 'ann', enabled: true });
    expect(await app.sql(`select from users where username = 'ann' and password like '$argon2id$%'`)).toHaveLength(1);
  });

  test('saves nothing if the work throws', async () => {
    await expect(system.run((context) => audit('a')(context).then(() => Promise.reject(refusal)))).rejects.toBe(
      refusal,
    );
    expect(await audits()).toEqual([]);
  });
});

describe('runAs', () => {
  test("has that user's rules and name", async () => {
    expect(await system.runAs('user', ({ query }) => query('select text from Note'))).toEqual([{ text: 'mine' }]);
    await system.runAs('user', ({ mutate }) => mutate(Note, [set({ id: 1, text: 'still mine' })]));
    expect(await lastActors(1)).toEqual(['user']);
    const adding = system.runAs('user', ({ mutate }) => mutate(Note, [add({ text: 'x' })]));
    await expect(adding).rejects.toMatchObject({ code: 'forbidden' });
  });

  test('refuses an unknown or disabled user, and gives a user named system no more rights', async () => {
    await app.sql(`update users set enabled = false where username = 'power'`);
    for (const name of ['nobody', 'power', 'a\0b']) {
      await expect(system.runAs(name, () => 1)).rejects.toMatchObject({ code: 'notFound' });
    }
    await app.addUser('system');
    expect(await system.runAs('system', ({ query }) => query('select id from Note'))).toEqual([]);
  });
});

describe('inside a method or a hook', () => {
  test("it sees the method's changes, and each change is logged under its own caller", async () => {
    const seen = await inMethod(async ({ mutate }) => {
      await mutate(Note, [set({ id: 1, text: 'first' })]);
      const [rows] = await Promise.all([
        system.run(({ mutate }) => mutate(Note, [set({ id: 1, text: 'second' })])),
        system.runAs('admin', ({ mutate }) => mutate(Note, [set({ id: 1, text: 'third' })])),
      ]);
      await mutate(Note, [set({ id: 1, text: 'fourth' })]);
      return rows;
    });
    expect(seen).toMatchObject([{ text: 'second' }]);
    expect(await lastActors(4)).toEqual(['user', 'system', 'admin', 'user']);
  });

  test('it is undone with the method', async () => {
    const failing = inMethod(() => system.run(audit('a')).then(() => Promise.reject(refusal)));
    await expect(failing).rejects.toMatchObject({ status: 400 });
    expect(await audits()).toEqual([]);
  });

  test('a failure that the method catches undoes only that work', async () => {
    await inMethod(async ({ mutate }) => {
      await system.run((context) => audit('a')(context).then(() => Promise.reject(refusal))).catch(() => undefined);
      await mutate(Note, [set({ id: 1, text: 'after a failure' })]);
    });
    expect([await audits(), await lastActors(1)]).toEqual([[], ['user']]);
  });

  test('more calls than connections all finish', async () => {
    const nested = () => system.run(() => system.run(audit('a')));
    await Promise.all(Array.from({ length: 8 }, () => inMethod(nested)));
    expect(await audits()).toHaveLength(8);
  });

  test('work that is not awaited, or starts after the commit, is saved too', async () => {
    await inMethod(({ transaction }) => {
      void system.run(audit('not awaited'));
      transaction.afterCommit(() => void system.run(audit('after the commit')));
    });
    await eventually(async () => expect(await audits()).toEqual(['not awaited', 'after the commit']));
  });

  test("a hook's work is part of the write", async () => {
    const operations = [set({ id: 1, text: 'audited' })];
    await app.as('user').call('Note/mutate', { operations, validateOnly: true });
    expect(await audits()).toEqual([]);
    await app.as('user').mutate(Note, operations);
    await system.run(({ mutate }) => mutate(Note, operations));
    expect(await audits()).toEqual(['by the system: false', 'by the system: true']);
  });
});

test("a user or a client whose row names the system's role does not get its rights", async () => {
  await app.sql(`insert into authority (authority_id, name) values (99, $1)`, [systemRole]);
  await app.addUser('mallory', [ROLE_USER, systemRole]);
  await app.sql(`update oauth_client_details set authorities = $1 where client_id = 'demo-client'`, [
    `${ROLE_USER},${systemRole}`,
  ]);
  const grant = { grant_type: 'client_credentials', client_id: 'demo-client', client_secret: 'demo-client-secret' };
  const granted = await app.anonymous.fetch('/oauth/token', { method: 'POST', body: new URLSearchParams(grant) });
  const asClient = await app.anonymous.fetch('/api/query', {
    method: 'POST',
    headers: { authorization: `Bearer ${(await granted.json()).access_token}`, 'content-type': 'application/json' },
    body: JSON.stringify({ query: 'select text from Note' }),
  });

  expect({
    client: await asClient.json(),
    user: await app.as('mallory').query('select text from Note'),
    runAs: await system.runAs('mallory', ({ query }) => query('select text from Note')),
  }).toEqual({ client: [], user: [], runAs: [] });
});
