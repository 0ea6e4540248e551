import { computed } from "@preact/signals";
import { fetchFile } from "../api/client.ts";
import type { Format } from "../api/protocol.ts";
import { Menu } from "../controls/menu.tsx";
import { during, type Result } from "../results/result.ts";
import { counted, countText, durationText } from "../results/wording.ts";
import { overview } from "../state/catalogue.ts";
import type { Layer } from "../state/layer.ts";
import { announce, report } from "../state/notices.ts";
import { saveFile } from "../state/sharing.ts";
import { activeLayer, dockTab, period } from "../state/workspace.ts";
import { Chart } from "./chart.tsx";
import { Plan } from "./plan.tsx";
import { ResultTable } from "./result-table.tsx";

const TABS = [
  ["table", "Table"],
  ["chart", "Chart"],
  ["plan", "Plan"],
] as const;

/** The active layer's rows within the timeline's period, in the table's order. */
const shownRows = computed(() => {
  const { result, order, visible } = activeLayer.value;
  // A hidden layer is not on the timeline.
  return result.value?.times && visible.value && period.value
    ? order.value.filter(during(result.value, period.value))
    : order.value;
});

export function Dock() {
  const layer = activeLayer.value;
  const result = layer.result.value;
  const downloads = result
    ? overview.value.formats[result.form].map((format) => ({
        label: format.name,
        choose: () => download(layer.name.value, result, format),
      }))
    : [];
  return (
    <section class="dock" aria-label="Results" aria-busy={layer.running.value !== undefined}>
      <div class="bar">
        <nav class="tabs" aria-label="Views of the result">
          {TABS.map(([key, name]) => (
            <button key={key} type="button" aria-current={dockTab.value === key} onClick={() => (dockTab.value = key)}>
              {name}
            </button>
          ))}
        </nav>
        <Status layer={layer} />
        <Menu label="Download" items={downloads} />
      </div>
      <Content key={layer.id} layer={layer} />
    </section>
  );
}

function Content({ layer }: { layer: Layer }) {
  const result = layer.result.value;
  if (dockTab.value === "plan") return <Plan layer={layer} />;
  if (!result) return <p class="hint">{layer.running.value ? "Running…" : "Run a query to see its result here."}</p>;
  if (dockTab.value === "chart") return <Chart key={result.variables.join()} result={result} rows={shownRows.value} />;
  return <ResultTable layer={layer} result={result} rows={shownRows.value} />;
}

function Status({ layer }: { layer: Layer }) {
  return <p class="status">{statusOf(layer)}</p>;
}

function statusOf({ running, rowsSoFar, result, failure, wasCancelled }: Layer): string {
  if (running.value) return rowsSoFar.value > 0 ? `${counted(rowsSoFar.value, "row")} so far…` : "Running…";
  if (failure.value || wasCancelled.value) {
    return `${failure.value ? "Failed" : "Cancelled"}${result.value ? ". This is the result from before." : ""}`;
  }
  if (!result.value) return "";
  const { rows, capped, milliseconds } = result.value;
  const share = shownRows.value.length < rows.length ? `${countText(shownRows.value.length)} of ` : "";
  return `${share}${capped ? "the first " : ""}${counted(rows.length, "row")} · ${durationText(milliseconds)}`;
}

function download(name: string, { question }: Result, format: Format): void {
  announce(`Preparing the ${format.name} file…`);
  fetchFile(question, format.key).then((file) => saveFile(file, (name || "result") + format.extension), report);
}
