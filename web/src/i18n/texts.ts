import i18next, { type ResourceKey } from 'i18next';

export interface Texts {
  readonly language: string;
  /** The console's part of locales/, with English where the language has no text. */
  readonly texts: ResourceKey;
}

export async function installTexts({ language, texts }: Texts): Promise<void> {
  await i18next.init({
    lng: language,
    resources: { [language]: { translation: texts } },
    // Preact writes every text as a text node.
    interpolation: { escapeValue: false },
  });
}

/** The text under `console.<key>`. Write keys as literals: a test looks each one up. */
export function t(key: string, variables: Readonly<Record<string, string | number>> = {}): string {
  return i18next.t(key, variables);
}

export function language(): string {
  return i18next.language;
}
