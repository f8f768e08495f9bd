import type { JSX } from 'preact';
import { isRelation, type Member } from '../api/catalog.js';
import { formatDate } from '../i18n/format.js';
import { t } from '../i18n/texts.js';
import { queryHref } from '../query/link.js';
import { useSession } from '../shell/session.js';
import { Labelled } from '../ui/labelled.js';
import { memberText } from '../values/display.js';
import { relatedRows } from '../values/row.js';
import type { Draft, FieldErrors, Input } from './draft.js';
import { FieldControl } from './field-control.js';
import { RelationPicker } from './relation-picker.js';
import { childrenStatement } from './statements.js';

interface Props {
  readonly draft: Draft;
  readonly errors: FieldErrors;
  /** Members that somebody else has changed too. */
  readonly contested: readonly string[];
  /** Without an input, the member goes back to what is stored. */
  readonly onEdit: (name: string, input?: Input) => void;
}

/** A date picker orders day and month by the browser's language, which may not be the page's. */
function spelledOut(member: Member, input: Input): string | undefined {
  return !isRelation(member) && member.type === 'date' && typeof input === 'string' && /^\d{4}-/.test(input)
    ? formatDate(input)
    : undefined;
}

export function RowFields({ draft, errors, contested, onEdit }: Props): JSX.Element {
  const { catalog } = useSession();
  const { entity, stored } = draft;
  const storedText = (member: Member): string => memberText(catalog, entity, member, stored?.[member.name]) || '—';

  const control = (member: Member): JSX.Element => (
    <Labelled
      key={member.name}
      label={member.label}
      required={member.required && (!stored || isRelation(member) || member.readable)}
      error={Object.hasOwn(errors, member.name) ? errors[member.name] : undefined}
      hint={
        contested.includes(member.name) ? (
          <p class="contested">
            {t('form.theirs', { value: storedText(member) })}{' '}
            <button type="button" class="link" onClick={() => onEdit(member.name)}>
              {t('form.useTheirs')}
            </button>
          </p>
        ) : (
          spelledOut(member, draft.input(member))
        )
      }
    >
      {(links) => {
        const common = { links, onChange: (input: Input) => onEdit(member.name, input) };
        const input = draft.input(member);
        return isRelation(member) ? (
          <RelationPicker {...common} relation={member} chosen={relatedRows(input)} />
        ) : (
          <FieldControl
            {...common}
            field={member}
            value={input as string}
            isNew={!stored}
            isTitle={member.name === entity.titleField}
          />
        );
      }}
    </Labelled>
  );

  return (
    <>
      {draft.members.filter((member) => draft.isEditable(member)).map(control)}
      {stored && (
        <dl class="facts">
          {draft.members
            .filter((member) => !draft.isEditable(member))
            .map((member) => (
              <div key={member.name}>
                <dt>{member.label}</dt>
                <dd class={!isRelation(member) && member.type === 'json' ? 'code' : ''}>{storedText(member)}</dd>
              </div>
            ))}
          {entity.relations.map(
            ({ kind, name, label, target, inverse }) =>
              kind === 'toMany' &&
              inverse && (
                <div key={name}>
                  <dt>{label}</dt>
                  <dd>
                    <a href={queryHref(childrenStatement(entity, stored, target, inverse))}>{t('form.showChildren')}</a>
                  </dd>
                </div>
              ),
          )}
        </dl>
      )}
    </>
  );
}
