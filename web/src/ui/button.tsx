import type { ComponentChildren, JSX } from 'preact';
import { Icon, type IconName } from './icon.js';

interface Common {
  readonly type?: 'button' | 'submit';
  readonly disabled?: boolean;
  readonly title?: string;
  readonly onClick?: () => void;
  readonly 'aria-expanded'?: boolean;
  readonly 'aria-pressed'?: boolean;
}

interface ButtonProps extends Common {
  readonly kind?: 'primary' | 'danger' | 'quiet';
  readonly icon?: IconName;
  /** Ignores presses like a disabled button, but keeps the focus. */
  readonly busy?: boolean;
  readonly children: ComponentChildren;
}

export function Button({ kind, icon, busy, type = 'button', onClick, children, ...rest }: ButtonProps): JSX.Element {
  return (
    <button
      {...rest}
      type={type}
      class={`button ${kind ?? ''}`}
      aria-disabled={busy}
      onClick={(event) => (busy ? event.preventDefault() : onClick?.())}
    >
      {busy ? <span class="spinner" /> : icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

export function IconButton({
  icon,
  label,
  type = 'button',
  ...rest
}: Common & { icon: IconName; label: string }): JSX.Element {
  return (
    <button {...rest} type={type} class="icon-button" aria-label={label} title={label}>
      <Icon name={icon} />
    </button>
  );
}
