import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatBytes } from '../i18n/format.js';
import { t } from '../i18n/texts.js';
import { Icon } from '../ui/icon.js';

interface Props {
  readonly file: File | undefined;
  readonly disabled: boolean;
  readonly onFile: (file: File) => void;
}

/** An invisible file input covers the box, so the browser itself handles clicks, keys and drops. */
export function FileDrop({ file, disabled, onFile }: Props): JSX.Element {
  const [over, setOver] = useState(false);
  const take = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    if (input.files?.[0]) onFile(input.files[0]);
    // Choosing the same file again, after mending it, must count as a change.
    input.value = '';
  };
  return (
    <label class="drop" data-over={over} data-filled={Boolean(file)}>
      <span class="state-icon">
        <Icon name={file ? 'table' : 'upload'} />
      </span>
      <span class="drop-text">
        <strong>{file?.name ?? t('import.choose')}</strong>
        <span class="muted">
          {file ? `${formatBytes(file.size)} · ${t('import.chooseAnother')}` : t('import.formats')}
        </span>
      </span>
      <input
        type="file"
        title=""
        accept=".csv,.tsv,.txt,.xlsx"
        disabled={disabled}
        onChange={take}
        onDragEnter={() => setOver(true)}
        onDragLeave={() => setOver(false)}
        onDrop={() => setOver(false)}
      />
    </label>
  );
}
