import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Catalog } from '../api/catalog.js';
import { call } from '../api/http.js';
import { installTexts, type Texts } from '../i18n/texts.js';
import { logInAgain } from './return-address.js';

export interface User {
  readonly username: string;
  readonly authorities: readonly string[];
}

export interface Session {
  readonly user: User;
  readonly catalog: Catalog;
  readonly languageCookie: string;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('This component must be inside the application.');
  return session;
}

/** Without a language, the server picks one from the cookie or the browser's list. */
export async function loadSession(language?: string): Promise<Session> {
  const response = await fetch(`console/texts.json${language ? `?lang=${language}` : ''}`, { redirect: 'manual' });
  if (response.type === 'opaqueredirect' || response.status === 401) return logInAgain();
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  const texts = (await response.json()) as Texts & Pick<Session, 'languageCookie'>;
  await installTexts(texts);
  document.documentElement.lang = texts.language;
  const [user, catalog] = await Promise.all([call<User>('auth/check'), call<Catalog>('catalog')]);
  return { user, catalog, languageCookie: texts.languageCookie };
}

/** The login page and the API read this cookie too. */
export function rememberLanguage({ languageCookie }: Session, language: string): void {
  const year = 365 * 24 * 60 * 60;
  const path = new URL('.', document.baseURI).pathname;
  const secure = location.protocol === 'https:' ? '; Secure' : '';
  document.cookie = `${languageCookie}=${language}; Path=${path}; Max-Age=${year}; SameSite=Lax${secure}`;
}
