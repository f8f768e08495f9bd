import { Stored } from './storage.js';

export type Theme = 'system' | 'light' | 'dark';

const stored = new Stored<Theme>('localStorage', 'theme');

export function chosenTheme(): Theme {
  return stored.read() ?? 'system';
}

export function applyTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme;
  stored.write(theme);
}
