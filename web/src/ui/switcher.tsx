import type { JSX } from 'preact';
import { Icon, type IconName } from './icon.js';

export interface SwitcherOption<Value> {
  readonly value: Value;
  readonly icon: IconName;
  readonly label: string;
}

interface Props<Value> {
  readonly label: string;
  readonly value: Value;
  readonly options: readonly SwitcherOption<Value>[];
  readonly onChange: (value: Value) => void;
}

export function Switcher<Value extends string>({ label, value, options, onChange }: Props<Value>): JSX.Element {
  return (
    <div class="segments" role="group" aria-label={label}>
      {options.map((option) => (
        <button
          key={option.value}
          type="button"
          aria-pressed={option.value === value}
          onClick={() => onChange(option.value)}
        >
          <Icon name={option.icon} />
          {option.label}
        </button>
      ))}
    </div>
  );
}
