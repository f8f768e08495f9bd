import { z } from 'zod';
import { auth, oauth } from './sections/auth.js';
import { database } from './sections/database.js';
import { i18n } from './sections/i18n.js';
import { importSection } from './sections/import.js';
import { log } from './sections/log.js';
import { query } from './sections/query.js';
import { server } from './sections/server.js';
import { services } from './sections/services.js';

/** Keelson's sections, whose values are in config/default.yaml. An application adds its own with `defineSettings`. */
export const settingsSchema = z.strictObject({
  server,
  database,
  log,
  i18n,
  auth,
  oauth,
  query,
  services,
  import: importSection,
});
