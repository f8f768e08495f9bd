/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-extraneous-class --
   Nest injects by class, while the members come from the schema. */
import type { z } from 'zod';
import type { settingsSchema } from './schema.js';

type Sections = z.output<typeof settingsSchema>;

export interface Settings extends Readonly<Sections> {
  readonly profile: string;
}

export abstract class Settings {}

type SomeOf<T> = T extends readonly unknown[] ? T : T extends object ? { [Key in keyof T]?: SomeOf<T[Key]> } : T;

/** Settings given in code. They are stronger than every file and variable. */
export type SettingsOverrides = SomeOf<z.input<typeof settingsSchema>>;
