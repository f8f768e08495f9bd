import { Fragment, type JSX } from 'preact';
import { useState } from 'preact/hooks';
import { t } from '../i18n/texts.js';
import { Icon } from '../ui/icon.js';
import { Value } from '../values/cell.js';
import { relatedRows, valueAt, type Row } from '../values/row.js';
import { columnsOf, type Column } from './columns.js';
import type { Shape } from './shape.js';

/** A nested list comes whole, however long it is, so it is drawn in portions. */
const portion = 500;

export function ResultTable({ rows, shape }: { rows: readonly Row[]; shape: Shape }): JSX.Element {
  const [shown, setShown] = useState(portion);
  const columns = columnsOf(rows, shape);
  return (
    <table class="grid">
      <thead>
        <tr>
          {columns.map(({ name, look }) => (
            <th key={name} scope="col" class={look === 'number' ? 'end' : ''}>
              {name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.slice(0, shown).map((row, index) => (
          <ResultRow key={index} row={row} columns={columns} />
        ))}
        {rows.length > shown && (
          <tr>
            <td colSpan={columns.length}>
              <button type="button" class="link" onClick={() => setShown(shown + portion)}>
                {t('actions.more')}
              </button>
            </td>
          </tr>
        )}
      </tbody>
    </table>
  );
}

function ResultRow({ row, columns }: { row: Row; columns: readonly Column[] }): JSX.Element {
  const [open, setOpen] = useState<readonly string[]>([]);

  const content = ({ name, path, look, rows }: Column): JSX.Element => {
    const value = valueAt(row, path);
    if (!rows) return <Value value={value} look={look} />;
    const count = relatedRows(value).length;
    if (count === 0) return <Value value={null} look={look} />;
    const isOpen = open.includes(name);
    const toggle = (): void => setOpen(isOpen ? open.filter((other) => other !== name) : [...open, name]);
    return (
      <button type="button" class="expander" aria-expanded={isOpen} onClick={toggle}>
        <Icon name={isOpen ? 'chevronDown' : 'chevronRight'} />
        {t('values.rows', { count })}
      </button>
    );
  };

  return (
    <Fragment>
      <tr>
        {columns.map((column) => (
          <td key={column.name} class={column.look === 'number' ? 'end' : ''}>
            {content(column)}
          </td>
        ))}
      </tr>
      {columns.map(
        ({ name, path, rows }) =>
          rows &&
          open.includes(name) && (
            <tr key={name} class="nested">
              <td colSpan={columns.length}>
                <p class="nested-name">{name}</p>
                <ResultTable rows={relatedRows(valueAt(row, path))} shape={rows} />
              </td>
            </tr>
          ),
      )}
    </Fragment>
  );
}
