import type { ComponentChildren, JSX } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { t } from '../i18n/texts.js';
import { Button, IconButton } from './button.js';
import { ProblemNotice } from './states.js';
import { useAction } from './use-load.js';

interface DialogProps {
  readonly title: string;
  readonly subtitle?: string;
  readonly shape?: 'drawer' | 'wide';
  /** Asks to close: the dialog stays for as long as it is rendered. */
  readonly onClose: () => void;
  readonly children: ComponentChildren;
}

export function Dialog({ title, subtitle, shape, onClose, children }: DialogProps): JSX.Element {
  const element = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    // Closing gives the focus back to whatever opened it.
    return () => dialog?.close();
  }, []);

  // A browser lets a page refuse only the first of several cancel events, but any key press.
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape' || event.defaultPrevented) return;
    event.preventDefault();
    onClose();
  };
  // A file input's cancel event bubbles.
  const onCancel = (event: Event): void => {
    if (event.target !== element.current) return;
    event.preventDefault();
    onClose();
  };

  return (
    <dialog ref={element} class={shape} aria-labelledby={titleId} onKeyDown={onKeyDown} onCancel={onCancel}>
      <div class="dialog-head">
        <div>
          {subtitle && <p class="muted">{subtitle}</p>}
          <h2 id={titleId}>{title}</h2>
        </div>
        <IconButton icon="close" label={t('actions.close')} onClick={onClose} />
      </div>
      {children}
    </dialog>
  );
}

interface ConfirmProps {
  readonly title: string;
  readonly text: string;
  readonly action: string;
  readonly onConfirm: () => Promise<void> | void;
  readonly onClose: () => void;
}

export function Confirm({ title, text, action, onConfirm, onClose }: ConfirmProps): JSX.Element {
  const { busy, problem, run } = useAction();
  return (
    <Dialog title={title} onClose={onClose}>
      <div class="dialog-body">
        <p>{text}</p>
        {problem && <ProblemNotice problem={problem} />}
      </div>
      <div class="dialog-foot">
        <Button onClick={onClose}>{t('actions.cancel')}</Button>
        <Button kind="danger" busy={busy} onClick={() => run(async () => onConfirm())}>
          {action}
        </Button>
      </div>
    </Dialog>
  );
}
