import { batch } from "@preact/signals";
import { pageUrl } from "../api/client.ts";
import { moveTo, viewpoint } from "../map/world-map.ts";
import { Layer } from "./layer.ts";
import { checkedDocument, type MapDocument, packed, parsedDocument, unpacked } from "./map-document.ts";
import { recall, remember } from "./remembering.ts";
import { activeLayer, chosenLayer, layers, page, period } from "./workspace.ts";

/** A fragment never reaches a server or its logs. */
const FRAGMENT = "#map=";

function currentMap(): MapDocument {
  return {
    periplusMap: 1,
    layers: layers.value.map((layer) => layer.settings),
    active: layers.value.indexOf(activeLayer.value),
    view: viewpoint(),
    period: period.value,
  };
}

function openMap(map: MapDocument): void {
  for (const layer of layers.value) layer.cancel();
  batch(() => {
    layers.value = map.layers.map((settings) => new Layer(settings));
    chosenLayer.value = layers.value[map.active];
    period.value = map.period;
    page.value = "workbench";
  });
  if (map.view) moveTo(map.view);
  for (const layer of layers.value) if (layer.query.value.trim()) layer.run();
}

export async function shareUrl(): Promise<string> {
  return pageUrl() + FRAGMENT + (await packed(currentMap()));
}

/** Opens the map in the address, if there is one, and takes it out so that a reload keeps later changes. */
export async function openSharedMap(): Promise<void> {
  if (!location.hash.startsWith(FRAGMENT)) return;
  openMap(await unpacked(location.hash.slice(FRAGMENT.length)));
  history.replaceState(null, "", location.href.split("#")[0]);
}

export function saveMap(): void {
  saveFile(new Blob([JSON.stringify(currentMap(), null, 2)], { type: "application/json" }), "map.periplus.json");
}

export async function openMapFile(file: File): Promise<void> {
  openMap(parsedDocument(await file.text()));
}

export function keepForReload(): void {
  remember("map", currentMap(), "sessionStorage");
}

export async function reopenAfterReload(): Promise<void> {
  const kept = recall("map", "sessionStorage");
  if (kept) openMap(checkedDocument(kept));
}

export function saveFile(content: Blob, name: string): void {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
