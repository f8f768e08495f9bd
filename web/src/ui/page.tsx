import type { ComponentChildren, JSX } from 'preact';
import { useEffect } from 'preact/hooks';

interface Props {
  readonly title: string;
  readonly actions?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Page({ title, actions, children }: Props): JSX.Element {
  useEffect(() => {
    document.title = `${title} · Keelson`;
  }, [title]);
  return (
    <div class="page">
      <div class="page-head">
        <h1>{title}</h1>
        <div class="actions">{actions}</div>
      </div>
      {children}
    </div>
  );
}
