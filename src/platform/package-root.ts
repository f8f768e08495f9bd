import { fileURLToPath } from 'node:url';

/** The folder with package.json, config/, locales/ and migrations/. src/ and dist/ are equally deep below it. */
export const packageRoot: string = fileURLToPath(new URL('../..', import.meta.url));
