import { EditorView } from '@codemirror/view';

const roles = ['keyword', 'entity', 'function', 'string', 'number', 'parameter', 'comment'];

/** The page's style sheet does not reach into the editor's shadow root, but its custom properties do. */
export const editorTheme = EditorView.theme({
  '&': { maxHeight: '40vh', color: 'var(--text)' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { fontFamily: 'var(--mono)', lineHeight: '1.65' },
  '.cm-content': { minHeight: '7.6em', padding: '12px 0', caretColor: 'var(--text)' },
  '.cm-line': { padding: '0 16px 0 6px' },
  '.cm-placeholder': { color: 'var(--muted)' },
  '.cm-gutters': { background: 'none', border: 'none', color: 'var(--muted)' },
  '.cm-lineNumbers .cm-gutterElement': { minWidth: '36px', padding: '0 8px' },
  '.cm-tooltip': {
    overflow: 'hidden',
    background: 'var(--surface)',
    border: '1px solid var(--line)',
    borderRadius: 'var(--radius)',
    boxShadow: 'var(--shadow)',
  },
  '.cm-tooltip.cm-tooltip-autocomplete > ul': { maxHeight: '17em', fontFamily: 'var(--mono)' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li': { display: 'flex', alignItems: 'baseline', padding: '5px 12px' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]': {
    background: 'var(--accent-soft)',
    color: 'inherit',
  },
  '.cm-completionMatchedText': { textDecoration: 'none', fontWeight: '700' },
  '.cm-completionDetail': { marginLeft: 'auto', paddingLeft: '24px', color: 'var(--muted)', font: '12px var(--sans)' },
  '.cm-diagnostic': { maxWidth: '36em', padding: '8px 12px', font: '13px/1.4 var(--sans)' },
  '.cm-diagnostic-error': { borderLeft: '3px solid var(--danger)' },
  '.cm-lintRange.cm-lintRange-error': {
    backgroundImage: 'none',
    textDecoration: 'underline wavy var(--danger)',
    textDecorationSkipInk: 'none',
    textUnderlineOffset: '4px',
  },
  ...Object.fromEntries(roles.map((role) => [`.syntax-${role}`, { color: `var(--syntax-${role})` }])),
});
