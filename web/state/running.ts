import { batch } from "@preact/signals";
import type { Example } from "../dataset/examples.ts";
import { zoomTo } from "../map/world-map.ts";
import type { Layer } from "./layer.ts";
import { activeLayer, addLayer, dockTab, dropStrayPeriod, layers, page, removeLayer } from "./workspace.ts";

/** The map goes to a layer's first result, and after that stays where the user has put it. */
export async function runLayer(layer: Layer): Promise<void> {
  const wasOnMap = layer.result.value?.shapes.isEmpty === false;
  if (dockTab.value === "plan") dockTab.value = "table";
  await layer.run();
  dropStrayPeriod();
  const shapes = layer.result.value?.shapes;
  if (shapes && !wasOnMap && layers.value.includes(layer)) zoomTo(shapes.box);
}

export function explainLayer(layer: Layer): Promise<void> {
  dockTab.value = "plan";
  return layer.explain();
}

/** As a new layer, which takes the place of an empty one. */
export function openExample({ tab = "table", ...settings }: Example): Promise<void> {
  const previous: Layer | undefined = activeLayer.value;
  const layer = batch(() => {
    const isEmpty = previous?.query.value.trim() === "";
    const added = addLayer(isEmpty ? { scheme: previous.scheme.value, ...settings } : settings);
    if (isEmpty) removeLayer(previous);
    page.value = "workbench";
    dockTab.value = tab;
    return added;
  });
  return runLayer(layer);
}
