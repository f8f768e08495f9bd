import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Inject, Injectable, Module } from '@nestjs/common';
import { defineSettings, type SettingsOf } from 'keelson';
import { startTestApp } from 'keelson/testing';
import { z } from 'zod';
import { valuesOf } from '../../src/platform/config/check-settings.js';
import { sectionsAmong } from '../../src/platform/config/settings-section.js';
import { loadAppSettings } from '../../src/wiring/app-settings.js';

const frontDesk = defineSettings(
  'frontDesk',
  z.object({
    rate: z.number().default(1),
    apiKey: z.string().optional(),
    open: z.boolean().default(true),
    hours: z.object({ from: z.int().default(9), to: z.int().default(17) }).prefault({}),
    queues: z.array(z.object({ name: z.string() })).default([]),
    labels: z.record(z.string(), z.string()).default({}),
  }),
);
const vault = defineSettings('vaultAccess', z.object({ apiKey: z.string() }));

const scratch = mkdtempSync(join(tmpdir(), 'keelson-own-settings-'));
afterAll(() => rmSync(scratch, { recursive: true }));

async function load(env: Record<string, string>, files: Record<string, string> = {}, local?: boolean) {
  const root = mkdtempSync(join(scratch, 'root-'));
  mkdirSync(join(root, 'config'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(root, 'config', `${name}.yaml`), text);
  return valuesOf(frontDesk, await loadAppSettings({ env, root, local }, [frontDesk]));
}

test('each layer beats the one before, and a variable is read by the type of its setting', async () => {
  const env = {
    KEELSON_FRONT_DESK__RATE: '2.5',
    KEELSON_FRONTDESK__API_KEY: '0171',
    KEELSON_FRONT_DESK__OPEN: 'false',
  };
  const files = {
    default: 'frontDesk: {rate: 7, hours: {from: 1, to: 1}, labels: {a: b}}',
    dev: 'frontDesk: {hours: {from: 2, to: 2}}',
    local: 'frontDesk: {hours: {to: 3}}',
  };
  expect(await load(env, files)).toEqual({
    rate: 2.5,
    apiKey: '0171',
    open: false,
    hours: { from: 2, to: 3 },
    queues: [],
    labels: { a: 'b' },
  });
  expect(await load({}, files, false)).toMatchObject({ hours: { from: 2, to: 2 } });
});

test.each([
  [
    { KEELSON_FRONT_DESK__RATE: 'high' },
    {},
    /frontDesk\.rate in the environment variable KEELSON_FRONT_DESK__RATE is wrong/,
  ],
  [{ KEELSON_FRONT_DESK__RAT: '1' }, {}, /KEELSON_FRONT_DESK__RAT is unknown\. Did you mean frontDesk\.rate\?/],
  [{ KEELSON_FRONT_DESK_RATE: '1' }, {}, /two underscores after the section: KEELSON_FRONT_DESK__RATE/],
  [{}, { dev: 'frontDesk: {hours: {form: 1}}' }, /frontDesk\.hours\.form in .*dev\.yaml is unknown/],
  [{}, { dev: 'frontDesk: {queues: [{name: a, size: 1}]}' }, /frontDesk\.queues\.0\.size in .*dev\.yaml is unknown/],
  [{}, { local: 'frontDsk: {rate: 1}' }, /frontDsk in .*local\.yaml is unknown\. Did you mean frontDesk\?/],
  [{}, { local: 'frontDesk: 5' }, /frontDesk in .*local\.yaml is wrong: expected object/],
])('a mistake is named with its source: %j %j', async (env, files, told) => {
  await expect(load(env, files)).rejects.toThrow(told);
});

test('a section that nothing mentions has its defaults, or names what is missing', async () => {
  const settings = await loadAppSettings({ env: {}, root: scratch }, []);
  expect(valuesOf(frontDesk, settings)).toMatchObject({ rate: 1, hours: { from: 9 } });
  expect(() => valuesOf(vault, settings)).toThrow(
    'vaultAccess.apiKey is missing: add it to config/default.yaml, or set KEELSON_VAULT_ACCESS__API_KEY.',
  );
});

test('a name that is taken, repeated or unfit for a variable is refused', () => {
  expect(() => defineSettings('oAuth', z.object({}))).toThrow('Give yours another name');
  expect(() => defineSettings('front-desk', z.object({}))).toThrow('camel case');
  expect(() => sectionsAmong([frontDesk, defineSettings('frontdesk', z.object({}))])).toThrow('defined twice');
  expect(sectionsAmong([frontDesk, frontDesk, Object, null])).toEqual([frontDesk]);
});

test('a provider of any module injects the section', async () => {
  @Injectable()
  class Desk {
    constructor(@Inject(frontDesk) readonly settings: SettingsOf<typeof frontDesk>) {}
  }
  @Module({ providers: [Desk] })
  class DeskModule {}

  const app = await startTestApp({ domain: [frontDesk, DeskModule], settings: { frontDesk: { rate: 3 } } });
  try {
    expect(app.get(Desk).settings).toMatchObject({ rate: 3, open: true });
  } finally {
    await app.close();
  }
});
