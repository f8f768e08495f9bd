import type { JSX } from 'preact';
import { t } from '../i18n/texts.js';
import { parametersOf, type ParameterInputs } from './parameters.js';

interface Props {
  readonly query: string;
  readonly inputs: ParameterInputs;
  readonly onChange: (inputs: ParameterInputs) => void;
}

export function Parameters({ query, inputs, onChange }: Props): JSX.Element | null {
  const parameters = parametersOf(query);
  if (parameters.length === 0) return null;
  return (
    <div class="parameters" role="group" aria-label={t('query.parameters')}>
      {parameters.map(({ name, isList }) => (
        <label key={name}>
          <code class="syntax-parameter">:{name}</code>
          <input
            type="text"
            autocomplete="off"
            placeholder={isList ? '1, 2, 3' : 'null'}
            title={isList ? t('query.listHint') : t('query.parameterHint')}
            value={inputs.get(name) ?? ''}
            onInput={(event) => onChange(new Map(inputs).set(name, event.currentTarget.value))}
          />
        </label>
      ))}
    </div>
  );
}
