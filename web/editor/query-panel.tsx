import type { Signal } from "@preact/signals";
import { Icon } from "../controls/icon.tsx";
import { Menu, type MenuItem } from "../controls/menu.tsx";
import { examples } from "../dataset/examples.ts";
import { counted } from "../results/wording.ts";
import { clearHistory, pastQueries } from "../state/history.ts";
import type { Layer } from "../state/layer.ts";
import { explainLayer, openExample, runLayer } from "../state/running.ts";
import { activeLayer } from "../state/workspace.ts";
import { Editor } from "./editor.tsx";

export function QueryPanel() {
  const layer = activeLayer.value;
  const failure = layer.failure.value;
  const exampleItems = examples.value.map((example) => ({ label: example.name, choose: () => openExample(example) }));
  return (
    <section class="query" aria-label="Query">
      <div class="bar">
        <h2>Query</h2>
        <Menu label="Examples" items={exampleItems} />
        <Menu label="History" items={historyItems(layer)} />
      </div>
      <Editor layer={layer} />
      {failure && (
        <pre class="failure" role="alert">
          {failure.message}
        </pre>
      )}
      <div class="bar actions">
        <RunButton layer={layer} />
        <button type="button" title="Show the plan (Ctrl+Shift+Enter)" onClick={() => explainLayer(layer)}>
          Explain
        </button>
        <span class="gap" />
        <Switch value={layer.allGraphs} label="All graphs" hint="Match in the named graphs too" />
        <Switch value={layer.rdfs} label="RDFS" hint="Take subclasses and subproperties into account" />
      </div>
    </section>
  );
}

/** One button for both, so that the keyboard's focus stays on it. */
function RunButton({ layer }: { layer: Layer }) {
  const isRunning = layer.running.value !== undefined;
  return (
    <button
      type="button"
      class={isRunning ? "run" : "run primary"}
      title={isRunning ? "Stop the query" : "Run (Ctrl+Enter)"}
      onClick={() => (isRunning ? layer.cancel() : runLayer(layer))}
    >
      <Icon name={isRunning ? "stop" : "play"} />
      {isRunning ? "Cancel" : "Run"}
    </button>
  );
}

function Switch({ value, label, hint }: { value: Signal<boolean>; label: string; hint: string }) {
  return (
    <label class="switch" title={hint}>
      <input type="checkbox" checked={value.value} onChange={() => (value.value = !value.value)} />
      {label}
    </label>
  );
}

function historyItems(layer: Layer): MenuItem[] {
  const items = pastQueries.value.map(({ query, time, rows }) => ({
    label: query
      .replace(/^\s*PREFIX\s+\S*\s*<[^>]*>/gim, "")
      .replace(/\s+/g, " ")
      .slice(0, 200),
    detail: `${new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })} · ${counted(rows, "row")}`,
    choose: () => (layer.query.value = query),
  }));
  return items.length > 0 ? [...items, { label: "Clear the history", choose: clearHistory }] : [];
}
