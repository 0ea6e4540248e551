import "ol/ol.css";
import "./styles/theme.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/editor.css";
import "./styles/map.css";
import "./styles/results.css";
import "./styles/dataset.css";
import { render } from "preact";
import { App } from "./app.tsx";
import { firstExample } from "./dataset/examples.ts";
import { addMapLayers } from "./map/world-map.ts";
import { loadClasses, loadOverview } from "./state/catalogue.ts";
import { report } from "./state/notices.ts";
import { openExample } from "./state/running.ts";
import { keepForReload, openSharedMap, reopenAfterReload } from "./state/sharing.ts";
import { addLayer, layers } from "./state/workspace.ts";

async function start(): Promise<void> {
  await loadOverview().catch(report);
  await openSharedMap().catch(report);
  if (layers.value.length === 0) await reopenAfterReload().catch(report);
  const blank = layers.value.length === 0 ? addLayer() : undefined;
  addMapLayers();
  render(<App />, document.body);
  addEventListener("hashchange", () => openSharedMap().catch(report));
  addEventListener("pagehide", keepForReload);
  await loadClasses().catch(report);
  const isUntouched = layers.value.every((layer) => layer === blank && layer.query.value === "");
  if (isUntouched) await openExample(firstExample());
}

start().catch(report);
