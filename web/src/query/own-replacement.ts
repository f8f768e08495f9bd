import { EditorView } from '@codemirror/view';

/** Only Chromium gives a shadow root a selection of its own. */
type ChromiumRoot = DocumentOrShadowRoot & { getSelection?: () => Selection | null };

/** Goes by the browser's selection, since the editor's own may lag behind it. */
function replaceSelected(view: EditorView, text: string): boolean {
  const selection = (view.root as ChromiumRoot).getSelection?.();
  if (!selection?.rangeCount) return false;
  const range = selection.getRangeAt(0);
  if (range.collapsed) return false;
  const from = view.posAtDOM(range.startContainer, range.startOffset);
  const to = view.posAtDOM(range.endContainer, range.endOffset);
  const insert = view.state.toText(text);
  view.dispatch({
    changes: { from, to, insert },
    selection: { anchor: from + insert.length },
    userEvent: 'input.type',
    scrollIntoView: true,
  });
  return true;
}

/**
 * When typing replaces a selection, Chromium carries its colour over in a style attribute, which the security policy
 * refuses. So the editor makes that change itself.
 */
export const ownReplacement = EditorView.domEventHandlers({
  beforeinput: ({ inputType, data }, view) =>
    inputType === 'insertText' && data !== null && replaceSelected(view, data),
  compositionstart: (_event, view) => void replaceSelected(view, ''),
});
