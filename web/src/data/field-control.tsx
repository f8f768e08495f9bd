import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Field } from '../api/catalog.js';
import { t } from '../i18n/texts.js';
import type { ControlLinks } from '../ui/labelled.js';
import { isInstant, isJson, isNumeric } from './inputs.js';

interface Props {
  readonly field: Field;
  readonly links: ControlLinks;
  readonly value: string;
  readonly isNew: boolean;
  readonly isTitle: boolean;
  readonly onChange: (value: string) => void;
}

export function FieldControl({ field, links, value, isNew, isTitle, onChange }: Props): JSX.Element {
  // The control is chosen once: swapping it while the user types would take the focus away.
  const [first] = useState(value);
  const onInput = (event: { currentTarget: { value: string } }): void => onChange(event.currentTarget.value);
  const common = { ...links, name: field.name, value, onInput };
  const blank = isNew && !field.required && !field.nullable ? t('form.default') : '';

  if (!field.readable) {
    const placeholder = isNew ? '' : t('form.unchanged');
    return <input {...common} type="password" autocomplete="new-password" placeholder={placeholder} />;
  }
  if (isJson(field)) {
    return <textarea {...common} class="code" spellcheck={false} placeholder={field.array ? '["a", "b"]' : '{ }'} />;
  }
  if (field.type === 'boolean' && !field.nullable && !isNew) {
    const onToggle = (event: { currentTarget: HTMLInputElement }): void =>
      onChange(String(event.currentTarget.checked));
    return (
      <input
        {...links}
        name={field.name}
        type="checkbox"
        role="switch"
        checked={value === 'true'}
        onChange={onToggle}
      />
    );
  }
  if (field.type === 'boolean' || field.type === 'enum') {
    const options = field.values?.map((member) => [member, member]) ?? [
      ['true', t('values.yes')],
      ['false', t('values.no')],
    ];
    return (
      <select {...common}>
        {(isNew || field.nullable) && <option value="">{blank || '—'}</option>}
        {options.map(([member, label]) => (
          <option key={member} value={member}>
            {label}
          </option>
        ))}
      </select>
    );
  }

  // A picker shows nothing for a value such as `infinity`, which therefore stays text.
  const fits = (pattern: RegExp): boolean => first === '' || pattern.test(first);
  if (field.type === 'date' && fits(/^\d{4}-\d\d-\d\d$/)) return <input {...common} type="date" max="9999-12-31" />;
  if (field.type === 'time' && fits(/^\d\d:\d\d(:\d\d)?$/)) return <input {...common} type="time" step={1} />;
  if (isInstant(field) && fits(/^\d{4}-\d\d-\d\dT/)) {
    return <input {...common} type="datetime-local" step={1} max="9999-12-31T23:59:59" />;
  }

  const isProse = field.type === 'text' && !isTitle && !field.unique && (field.length ?? Infinity) > 255;
  if (isProse || /[\r\n]/.test(first)) return <textarea {...common} placeholder={blank} />;
  // A number input would round long decimals, and follows the browser's language instead of the page's.
  return (
    <input {...common} type="text" class={isNumeric(field) ? 'number' : ''} autocomplete="off" placeholder={blank} />
  );
}
