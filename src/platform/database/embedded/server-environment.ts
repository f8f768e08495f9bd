/** PostgreSQL takes its locale, port and more from the environment; none of the user's may reach it. */
export function serverEnvironment(): NodeJS.ProcessEnv {
  const { PATH, SystemRoot, ComSpec } = process.env;
  return { PATH, SystemRoot, ComSpec, LC_ALL: 'C', TZ: 'UTC' };
}
