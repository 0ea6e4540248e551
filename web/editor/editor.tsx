import { acceptCompletion, autocompletion, closeBrackets, insertBracket } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Text } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Layer } from "../state/layer.ts";
import { explainLayer, runLayer } from "../state/running.ts";
import { completeSparql } from "./completion.ts";
import { sparqlLanguage } from "./language.ts";

const NONCE = document.querySelector<HTMLElement>("meta[name=style-nonce]")?.nonce ?? "";

/** Each layer keeps its cursor and its undo history while another is being edited. */
const states = new WeakMap<Layer, EditorState>();

export function Editor({ layer }: { layer: Layer }) {
  const host = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const view = new EditorView({ state: states.get(layer) ?? stateFor(layer), parent: host.current ?? undefined });
    const subscriptions = [
      layer.query.subscribe((query) => showText(view, query)),
      layer.failure.subscribe((failure) => {
        const isCurrent = failure?.query === layer.query.peek();
        view.dispatch(setDiagnostics(view.state, isCurrent ? diagnosticsOf(failure.message, view.state.doc) : []));
      }),
    ];
    return () => {
      for (const unsubscribe of subscriptions) unsubscribe();
      states.set(layer, view.state);
      view.destroy();
    };
  }, [layer]);
  return <div class="editor" ref={host} />;
}

function stateFor(layer: Layer): EditorState {
  const command = (act: (layer: Layer) => unknown) => () => {
    act(layer);
    return true;
  };
  return EditorState.create({
    doc: layer.query.peek(),
    extensions: [
      keymap.of([
        { key: "Mod-Enter", run: command(runLayer), shift: command(explainLayer) },
        // With nothing to complete, Tab leaves the editor.
        { key: "Tab", run: acceptCompletion },
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      sparqlLanguage,
      lineNumbers(),
      history(),
      bracketMatching(),
      closeBrackets(),
      autocompletion({ override: [completeSparql], icons: false }),
      placeholder("Write a query, or choose an example"),
      EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
      EditorView.lineWrapping,
      EditorView.cspNonce.of(NONCE),
      EditorView.contentAttributes.of({ "aria-label": "SPARQL query" }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged) layer.query.value = state.doc.toString();
      }),
    ],
  });
}

/** Left to itself, Chromium would keep the replaced text's colour in an inline style, against the page's policy. */
function typeOverSelection({ inputType, data }: InputEvent, view: EditorView): boolean {
  const { state } = view;
  if (inputType !== "insertText" || data === null || state.selection.main.empty) return false;
  const typed = state.update(state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
  view.dispatch(insertBracket(state, data) ?? typed);
  return true;
}

function showText(view: EditorView, text: string): void {
  if (view.state.doc.toString() !== text)
    view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
}

/** Marks the word at the place that the server names; at the end of the text, the last character. */
function diagnosticsOf(message: string, text: Text): Diagnostic[] {
  const [, line, column, reason] = /at line (\d+), column (\d+): (.*)/.exec(message) ?? [];
  if (!reason || Number(line) > text.lines) return [];
  const offset = text.line(Number(line)).from + Number(column) - 1;
  const from = Math.max(0, Math.min(offset, text.toString().trimEnd().length - 1));
  const [word] = /^[\w?$:-]+/.exec(text.sliceString(from, from + 200)) ?? [" "];
  return [{ from, to: Math.min(text.length, from + word.length), severity: "error", message: reason }];
}
