import { fileURLToPath } from 'node:url';

/** The folder with package.json, config/, locales/ and migrations/. src/ and dist/ are equally deep below it. */
export const packageRoot: string = fileURLToPath(new URL('../..', import.meta.url));

/** Where the operator's own files lie: the checkout, or the current folder when Keelson is an installed package. */
export const workRoot: string = packageRoot.split(/[\\/]/).includes('node_modules') ? process.cwd() : packageRoot;
