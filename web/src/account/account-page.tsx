import type { JSX } from 'preact';
import { entityNamed } from '../api/catalog.js';
import { call } from '../api/http.js';
import { t } from '../i18n/texts.js';
import { hrefOf } from '../shell/route.js';
import { useSession } from '../shell/session.js';
import { Button } from '../ui/button.js';
import { Icon } from '../ui/icon.js';
import { Page } from '../ui/page.js';
import { useLoad } from '../ui/use-load.js';
import { Logins, type Login } from './logins.js';
import { PasswordForm } from './password-form.js';

export function AccountPage(): JSX.Element {
  const { user, catalog } = useSession();
  const logins = useLoad((signal) => call<Login[]>('auth/logins', { signal }), []);
  return (
    <Page title={t('account.title')}>
      <div class="stack">
        <div class="card profile">
          <span class="avatar" aria-hidden="true">
            {[...user.username][0]}
          </span>
          <div>
            <h2>{user.username}</h2>
            <ul class="chips" aria-label={t('account.roles')}>
              {user.authorities.map((role) => (
                <li key={role} class="badge">
                  {role}
                </li>
              ))}
            </ul>
          </div>
          <form class="actions" method="post" action="auth/logout">
            {entityNamed(catalog, 'User')?.operators.includes('SET') && (
              <a class="button" href={hrefOf(['data', 'User'])}>
                <Icon name="users" />
                {t('account.manageUsers')}
              </a>
            )}
            <Button type="submit" icon="logOut">
              {t('account.logOut')}
            </Button>
          </form>
        </div>
        <PasswordForm onChanged={logins.reload} />
        <Logins logins={logins} />
      </div>
    </Page>
  );
}
