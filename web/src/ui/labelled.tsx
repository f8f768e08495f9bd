import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';

/** The attributes that tie a control to its label and its error. */
export interface ControlLinks {
  readonly id: string;
  readonly 'aria-invalid': boolean;
  readonly 'aria-required': boolean | undefined;
  readonly 'aria-describedby': string;
}

interface Props {
  readonly label: string;
  readonly required?: boolean;
  readonly hint?: ComponentChildren;
  readonly error?: string;
  readonly children: (links: ControlLinks) => ComponentChildren;
}

export function Labelled({ label, required, hint, error, children }: Props): JSX.Element {
  const id = useId();
  const notes = `${id}-notes`;
  return (
    <div class="field" data-required={required}>
      <label for={id}>{label}</label>
      {children({
        id,
        'aria-invalid': Boolean(error),
        'aria-required': required || undefined,
        'aria-describedby': notes,
      })}
      <div id={notes} class="field-notes">
        {error && <p class="field-error">{error}</p>}
        {hint && <div class="muted">{hint}</div>}
      </div>
    </div>
  );
}
