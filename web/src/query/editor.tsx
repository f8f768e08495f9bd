import {
  acceptCompletion,
  autocompletion,
  closeCompletion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { setDiagnostics } from '@codemirror/lint';
import { Compartment, EditorState, Prec, type Extension } from '@codemirror/state';
import { Decoration, EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import type { JSX, RefObject } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Catalog } from '../api/catalog.js';
import { t } from '../i18n/texts.js';
import { useSession } from '../shell/session.js';
import { suggestionsAt } from './completions.js';
import { editorTheme } from './editor-theme.js';
import { highlightsOf } from './highlight.js';
import { ownReplacement } from './own-replacement.js';

export interface Mistake {
  readonly from: number;
  readonly to: number;
  readonly message: string;
}

interface Props {
  /** The editor owns its text, with its undo history; the page reads and replaces it through the view. */
  readonly view: RefObject<EditorView | null>;
  readonly initialText: string;
  readonly mistake: Mistake | undefined;
  readonly onChange: (text: string) => void;
  readonly onRun: () => void;
}

const highlighting = EditorView.decorations.compute(['doc'], ({ doc }) =>
  Decoration.set(
    highlightsOf(doc.toString()).map(({ from, to, role }) =>
      Decoration.mark({ class: `syntax-${role}` }).range(from, to),
    ),
  ),
);

/** What depends on the catalog and the language. */
const personal = new Compartment();

function complete(catalog: Catalog, { state, pos, explicit }: CompletionContext): CompletionResult | null {
  const text = state.doc.toString();
  const { from, options } = suggestionsAt(catalog, text, pos);
  const typed = text.slice(from, pos);
  const isPrompted = typed !== '' || /(\.|\b(from|during) )$/i.test(text.slice(0, pos));
  // Once a word is whole, Enter should start a new line.
  const isWhole = options.some(({ label }) => label === typed);
  return explicit || (isPrompted && !isWhole) ? { from, options } : null;
}

function personalExtensions(catalog: Catalog): Extension {
  return [
    autocompletion({
      icons: false,
      optionClass: ({ type }) => `syntax-${type}`,
      override: [(context) => complete(catalog, context)],
    }),
    placeholder(t('query.placeholder')),
    EditorView.contentAttributes.of({ 'aria-label': t('query.editor'), tabindex: '0' }),
    EditorState.phrases.of({ Completions: t('query.completions') }),
  ];
}

export function replaceText(view: EditorView | null, text: string): void {
  if (view && view.state.doc.toString() !== text) {
    const insert = view.state.toText(text);
    view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert }, selection: { anchor: insert.length } });
  }
}

export function Editor(props: Props): JSX.Element {
  const { view, mistake } = props;
  const { catalog } = useSession();
  const host = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    const run = (editor: EditorView): boolean => {
      closeCompletion(editor);
      latest.current.onRun();
      return true;
    };
    // In a shadow root CodeMirror adopts a style sheet. Elsewhere it adds a <style>, which the security policy refuses.
    const root = host.current?.attachShadow({ mode: 'open' });
    const editor = new EditorView({
      root,
      parent: root,
      doc: props.initialText,
      extensions: [
        Prec.highest(
          keymap.of([
            { key: 'Ctrl-Enter', run },
            { key: 'Mod-Enter', run },
            { key: 'Tab', run: acceptCompletion },
          ]),
        ),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        history(),
        lineNumbers(),
        highlighting,
        ownReplacement,
        editorTheme,
        personal.of([]),
        EditorView.lineWrapping,
        EditorView.updateListener.of(({ docChanged, state }) => {
          if (docChanged) latest.current.onChange(state.doc.toString());
        }),
      ],
    });
    view.current = editor;
    return () => editor.destroy();
  }, []);

  useLayoutEffect(
    () => view.current?.dispatch({ effects: personal.reconfigure(personalExtensions(catalog)) }),
    [catalog],
  );

  useLayoutEffect(() => {
    const editor = view.current;
    const fits = editor && mistake && mistake.to <= editor.state.doc.length;
    editor?.dispatch(setDiagnostics(editor.state, fits ? [{ ...mistake, severity: 'error' }] : []));
  }, [mistake]);

  return <div ref={host} class="editor" />;
}
