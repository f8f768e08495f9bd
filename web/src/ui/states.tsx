import type { ComponentChildren, JSX } from 'preact';
import type { ProblemBody } from '../api/problem.js';
import { t } from '../i18n/texts.js';
import { Button } from './button.js';
import { Icon, type IconName } from './icon.js';

export function Spinner(): JSX.Element {
  return <span class="spinner" />;
}

export function Loading(): JSX.Element {
  return (
    <div class="state" role="status">
      <Spinner />
      <p class="muted">{t('states.loading')}</p>
    </div>
  );
}

interface EmptyProps {
  readonly icon: IconName;
  readonly title: string;
  readonly hint?: string;
  readonly children?: ComponentChildren;
}

export function EmptyState({ icon, title, hint, children }: EmptyProps): JSX.Element {
  return (
    <div class="state">
      <span class="state-icon">
        <Icon name={icon} />
      </span>
      <p class="state-title">{title}</p>
      {hint && <p class="muted">{hint}</p>}
      {children}
    </div>
  );
}

const noticeIcons = { error: 'alert', warning: 'alert', success: 'check' } as const;

export function Notice({
  tone,
  children,
}: {
  tone: keyof typeof noticeIcons;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class={`notice ${tone}`} role={tone === 'success' ? 'status' : 'alert'}>
      <Icon name={noticeIcons[tone]} />
      <div class="notice-body">{children}</div>
    </div>
  );
}

interface ProblemProps {
  readonly problem: ProblemBody;
  readonly retry?: () => void;
  readonly children?: ComponentChildren;
}

export function ProblemNotice({ problem, retry, children }: ProblemProps): JSX.Element {
  const passing = problem.status === 0 || problem.status === 429 || problem.status >= 500;
  return (
    <Notice tone="error">
      <p>{problem.detail}</p>
      {problem.status >= 500 && problem.requestId && <p>{t('errors.requestId', { id: problem.requestId })}</p>}
      {children}
      {retry && passing && <Button onClick={retry}>{t('actions.retry')}</Button>}
    </Notice>
  );
}
