import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { call } from '../api/http.js';
import { ApiError } from '../api/problem.js';
import { t } from '../i18n/texts.js';
import { useSession } from '../shell/session.js';
import { Button } from '../ui/button.js';
import { Labelled } from '../ui/labelled.js';
import { ProblemNotice } from '../ui/states.js';
import { announce } from '../ui/toasts.js';
import { useAction } from '../ui/use-load.js';

export function PasswordForm({ onChanged }: { onChanged: () => void }): JSX.Element {
  const { user } = useSession();
  const { busy, problem, run } = useAction();
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus(), [problem]);

  const submit = (event: Event & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    const { currentPassword, newPassword, repeated } = Object.fromEntries(new FormData(event.currentTarget));
    run(async () => {
      if (newPassword !== repeated) {
        const error = { code: 'validation', detail: t('password.mismatch') };
        throw new ApiError({ ...error, status: 400, errors: [{ ...error, path: 'repeated' }] });
      }
      await call('auth/password', { body: { currentPassword, newPassword } });
      form.current?.reset();
      announce(t('password.changed'));
      onChanged();
    });
  };

  const field = (name: string, label: string, autocomplete: string): JSX.Element => (
    <Labelled label={label} error={problem?.errors?.find(({ path }) => path === name)?.detail}>
      {(links) => <input {...links} type="password" name={name} autocomplete={autocomplete} />}
    </Labelled>
  );

  return (
    <section class="card section">
      <div>
        <h2>{t('password.title')}</h2>
        <p class="muted">{t('password.hint')}</p>
      </div>
      <form ref={form} class="password" onSubmit={submit}>
        {problem && !problem.errors?.length && <ProblemNotice problem={problem} />}
        {/* Tells a password manager whose password this is. */}
        <input type="text" hidden readOnly autocomplete="username" defaultValue={user.username} />
        {field('currentPassword', t('password.current'), 'current-password')}
        {field('newPassword', t('password.new'), 'new-password')}
        {field('repeated', t('password.repeat'), 'new-password')}
        <div>
          <Button type="submit" kind="primary" busy={busy}>
            {t('password.change')}
          </Button>
        </div>
      </form>
    </section>
  );
}
