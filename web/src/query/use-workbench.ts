import type { EditorView } from '@codemirror/view';
import type { RefObject } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Statement } from '../api/data.js';
import { navigate, type Route } from '../shell/route.js';
import { useSession } from '../shell/session.js';
import { Stored } from '../shell/storage.js';
import { replaceText } from './editor.js';
import { inputsIn, queryHref } from './link.js';
import { parameterValues, type ParameterInputs } from './parameters.js';

interface Typed {
  readonly text: string;
  readonly inputs: ParameterInputs;
}

/** What was typed, and the link that was open meanwhile. */
interface Unfinished {
  readonly link: string;
  readonly text: string;
  readonly inputs: readonly [string, string][];
}

export interface Workbench extends Typed {
  readonly editor: RefObject<EditorView | null>;
  /** The statement in the address, whose results are shown. It is a new object for each run. */
  readonly shown: Statement | undefined;
  readonly typed: () => Statement;
  readonly change: (change: Partial<Typed>) => void;
  readonly run: () => void;
  /** Puts the address's statement back into the editor, and runs it again. */
  readonly revert: () => void;
}

function statementOf({ text, inputs }: Typed): Statement {
  return { query: text, params: parameterValues(text, inputs) };
}

/** The address holds the query that ran, so Back, reload and sharing work. What is typed since is kept for the tab. */
export function useWorkbench(route: Route): Workbench {
  const unfinished = new Stored<Unfinished>('sessionStorage', `query:${useSession().user.username}`);
  const linked = { text: (route.options.q ?? '').replace(/\r\n?/g, '\n'), inputs: inputsIn(route) };
  const link = linked.text && queryHref(statementOf(linked));

  const [state, setState] = useState<Typed>(() => {
    const kept = unfinished.read();
    return kept && (!link || kept.link === link) ? { text: kept.text, inputs: new Map(kept.inputs) } : linked;
  });
  // A key press may come before the render that follows the previous one.
  const latest = useRef(state);
  const editor = useRef<EditorView>(null);
  const change = (changed: Partial<Typed>): void => setState((latest.current = { ...latest.current, ...changed }));
  const load = (): void => {
    replaceText(editor.current, linked.text);
    change(linked);
  };

  const lastLink = useRef(link);
  useLayoutEffect(() => {
    if (link && link !== lastLink.current) load();
    lastLink.current = link;
  }, [link]);
  useLayoutEffect(() => unfinished.write({ link, text: state.text, inputs: [...state.inputs] }), [link, state]);

  const [round, setRound] = useState(0);
  const shown = useMemo(() => (link ? statementOf(linked) : undefined), [link, round]);
  const typed = (): Statement => statementOf(latest.current);

  const run = (): void => {
    const statement = typed();
    if (!statement.query.trim()) return editor.current?.focus();
    if (queryHref(statement) === link) return setRound(round + 1);
    // The editor already holds it, and the user may type on before the address has changed.
    lastLink.current = queryHref(statement);
    navigate(queryHref(statement, route.options.view));
  };
  const revert = (): void => {
    load();
    setRound(round + 1);
  };
  return { ...state, editor, shown, typed, change, run, revert };
}
