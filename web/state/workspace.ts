import { batch, computed, signal } from "@preact/signals";
import { Shapes } from "../map/shapes.ts";
import type { Span } from "../results/cells.ts";
import { SCHEMES } from "../results/colouring.ts";
import type { Result } from "../results/result.ts";
import { overview } from "./catalogue.ts";
import { Layer, type LayerSettings } from "./layer.ts";

export const page = signal<"workbench" | "dataset">("workbench");
export const dockTab = signal<"table" | "chart" | "plan">("table");

/** From the top of the map down. Once the workbench has started, there is always one. */
export const layers = signal<Layer[]>([]);
export const chosenLayer = signal<Layer>();
export const activeLayer = computed(() => layers.value.find((layer) => layer === chosenLayer.value) ?? layers.value[0]);

/** What the timeline lets through. */
export const period = signal<Span>();

const picked = signal<{ layer: Layer; result?: Result; row: number }>();

/** A selection ends with the result that it was made in. */
export const selection = computed(() => {
  const { layer, result, row = 0 } = picked.value ?? {};
  return layer && result && layers.value.includes(layer) && layer.result.value === result
    ? { layer, result, row }
    : undefined;
});

export const selectedShapes = computed(() => {
  const cells = selection.value?.result.rows[selection.value.row] ?? [];
  return Shapes.of(cells.flatMap((cell) => cell?.[2] ?? []));
});

/** The IRIs that the inspector has followed, the last of which it shows. */
export const trail = signal<string[]>([]);

export function select(target: { layer: Layer; row: number } | undefined): void {
  batch(() => {
    picked.value = target && { ...target, result: target.layer.result.value };
    trail.value = [];
    if (target) chosenLayer.value = target.layer;
  });
}

export function addLayer(settings: Partial<LayerSettings> = {}): Layer {
  const uses = SCHEMES.map((_, scheme) => layers.value.filter((layer) => layer.scheme.value === scheme).length);
  const layer = new Layer({
    name: `Query ${layers.value.length + 1}`,
    query: "",
    visible: true,
    scheme: uses.indexOf(Math.min(...uses)),
    ...overview.value.defaults,
    ...settings,
  });
  batch(() => {
    layers.value = [layer, ...layers.value];
    chosenLayer.value = layer;
  });
  return layer;
}

export function removeLayer(layer: Layer): void {
  layer.cancel();
  batch(() => {
    layers.value = layers.value.filter((other) => other !== layer);
    if (layers.value.length === 0) addLayer();
    dropStrayPeriod();
  });
}

/** A period that misses the times of every layer would hide them all, and the timeline could not show it. */
export function dropStrayPeriod(): void {
  const [from, to] = period.value ?? [];
  if (from === undefined || to === undefined) return;
  const ranges = layers.value.flatMap(({ result }) => (result.value?.times ? [result.value.times.range] : []));
  const isWithin = ranges.some(([first]) => first <= to) && ranges.some(([, last]) => last >= from);
  if (!isWithin) period.value = undefined;
}

export function moveLayer(layer: Layer, steps: number): void {
  const place = Math.max(0, layers.value.indexOf(layer) + steps);
  layers.value = layers.value.filter((other) => other !== layer).toSpliced(place, 0, layer);
}
