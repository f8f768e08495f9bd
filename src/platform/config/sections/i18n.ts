import { z } from 'zod';
import { availableLanguages } from '../../i18n/locale-files.js';

export const i18n = z.strictObject({
  defaultLanguage: z.enum(availableLanguages()),
});
