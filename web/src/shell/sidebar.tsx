import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Entity } from '../api/catalog.js';
import { languageName } from '../i18n/format.js';
import { t } from '../i18n/texts.js';
import logo from '../../login/icon.svg';
import { IconButton } from '../ui/button.js';
import { Icon, type IconName } from '../ui/icon.js';
import { hrefOf, type Route } from './route.js';
import { useSession } from './session.js';
import { applyTheme, chosenTheme, type Theme } from './theme.js';

interface Props {
  readonly route: Route;
  readonly onLanguage: (code: string) => void;
}

/** The entities that every application has. */
const builtInIcons = new Map<string, IconName>([
  ['User', 'users'],
  ['Authority', 'key'],
  ['ChangeEvent', 'clock'],
]);

export function Sidebar({ route, onLanguage }: Props): JSX.Element {
  const { catalog, user } = useSession();
  // Matters only at phone width, where the sidebar folds into a bar.
  const [open, setOpen] = useState(false);
  useEffect(() => setOpen(false), [route]);

  const here = hrefOf(route.path[0] ? route.path.slice(0, 2) : ['query']);
  const link = (path: string[], icon: IconName, label: string): JSX.Element => (
    <a class="nav-link" href={hrefOf(path)} aria-current={hrefOf(path) === here ? 'page' : undefined}>
      <Icon name={icon} />
      <span>{label}</span>
    </a>
  );
  const entities = catalog.entities.toSorted((a, b) => a.pluralLabel.localeCompare(b.pluralLabel, catalog.language));

  const group = (heading: string, members: readonly Entity[]): JSX.Element => (
    <>
      {members.length > 0 && <p class="nav-heading">{heading}</p>}
      {members.map(({ name, pluralLabel }) => link(['data', name], builtInIcons.get(name) ?? 'table', pluralLabel))}
    </>
  );

  return (
    <header class="sidebar" data-open={open}>
      <div class="brand">
        <img src={logo} alt="" width={28} height={28} />
        <span>Keelson</span>
        <IconButton
          icon={open ? 'close' : 'menu'}
          label={t('shell.menu')}
          aria-expanded={open}
          onClick={() => setOpen(!open)}
        />
      </div>
      <nav aria-label={t('shell.menu')}>
        {link(['query'], 'terminal', t('query.title'))}
        {group(
          t('shell.data'),
          entities.filter(({ name }) => !builtInIcons.has(name)),
        )}
        {group(
          t('shell.administration'),
          entities.filter(({ name }) => builtInIcons.has(name)),
        )}
        <p class="nav-heading">{t('shell.more')}</p>
        {link(['account'], 'user', t('account.title'))}
        <a class="nav-link" href="api/docs">
          <Icon name="book" />
          <span>{t('shell.apiDocs')}</span>
        </a>
      </nav>
      <div class="sidebar-foot">
        <div class="row">
          <select
            aria-label={t('shell.language')}
            value={catalog.language}
            onChange={(event) => onLanguage(event.currentTarget.value)}
          >
            {catalog.languages.map((code) => (
              <option key={code} value={code} lang={code}>
                {languageName(code)}
              </option>
            ))}
          </select>
          <ThemeSwitch />
        </div>
        <form class="row" method="post" action="auth/logout">
          <span class="avatar" aria-hidden="true">
            {[...user.username][0]}
          </span>
          <span class="username">{user.username}</span>
          <IconButton type="submit" icon="logOut" label={t('account.logOut')} />
        </form>
      </div>
    </header>
  );
}

function ThemeSwitch(): JSX.Element {
  const [theme, setTheme] = useState(chosenTheme);
  const option = (value: Theme, icon: IconName, label: string): JSX.Element => (
    <IconButton
      icon={icon}
      label={label}
      aria-pressed={theme === value}
      onClick={() => {
        applyTheme(value);
        setTheme(value);
      }}
    />
  );
  return (
    <div class="segments" role="group" aria-label={t('theme.title')}>
      {option('light', 'sun', t('theme.light'))}
      {option('dark', 'moon', t('theme.dark'))}
      {option('system', 'monitor', t('theme.system'))}
    </div>
  );
}
