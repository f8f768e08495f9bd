import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Button } from './button.js';
import { Icon, type IconName } from './icon.js';

interface Props {
  readonly label: string;
  readonly icon: IconName;
  readonly busy?: boolean;
  readonly items: readonly { readonly label: string; readonly hint: string; readonly choose: () => void }[];
}

/** A button that discloses a list of buttons. */
export function Menu({ label, icon, busy, items }: Props): JSX.Element {
  const [open, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  const buttons = (): HTMLButtonElement[] => [...(root.current?.querySelectorAll('button') ?? [])];
  const close = (): void => {
    setOpen(false);
    buttons()[0]?.focus();
  };

  useEffect(() => {
    const dismiss = ({ target }: Event): void => {
      if (!root.current?.contains(target as Node)) setOpen(false);
    };
    const listening = new AbortController();
    for (const type of ['pointerdown', 'focusin'])
      document.addEventListener(type, dismiss, { signal: listening.signal });
    return () => listening.abort();
  }, []);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === 'Escape') close();
    if (!open || (event.key !== 'ArrowDown' && event.key !== 'ArrowUp')) return;
    event.preventDefault();
    const at = buttons().findIndex((button) => button === document.activeElement);
    buttons()[at + (event.key === 'ArrowDown' ? 1 : -1)]?.focus();
  };

  return (
    <div ref={root} class="menu" onKeyDown={onKeyDown}>
      <Button icon={icon} busy={busy} aria-expanded={open} onClick={() => setOpen(!open)}>
        {label}
        <Icon name="chevronDown" />
      </Button>

      {open && (
        <div class="popup">
          {items.map((item) => (
            <button
              key={item.label}
              type="button"
              class="popup-item"
              onClick={() => {
                close();
                item.choose();
              }}
            >
              <span>{item.label}</span>
              <span class="muted">{item.hint}</span>
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
