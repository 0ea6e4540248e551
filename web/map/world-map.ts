import { computed, effect, signal } from "@preact/signals";
import ScaleLine from "ol/control/ScaleLine.js";
import { defaults as defaultInteractions } from "ol/interaction/defaults.js";
import TileLayer from "ol/layer/Tile.js";
import OpenLayersMap from "ol/Map.js";
import XYZ from "ol/source/XYZ.js";
import View from "ol/View.js";
import { fetchCountries } from "../api/client.ts";
import type { Path } from "../api/protocol.ts";
import { during } from "../results/result.ts";
import { areaOf } from "../sparql/area-filter.ts";
import { overview } from "../state/catalogue.ts";
import { report } from "../state/notices.ts";
import { theme } from "../state/theme.ts";
import { activeLayer, layers, period, select, selectedShapes } from "../state/workspace.ts";
import { BaseMap, MAP_COLOURS } from "./base-map.ts";
import { project, unproject, WORLD } from "./mercator.ts";
import { paintDrawing, paintOutline } from "./paint-results.ts";
import { rowAt } from "./picking.ts";
import { Shapes } from "./shapes.ts";
import { paintedLayer, type Surface } from "./surface.ts";

export interface Viewpoint {
  centre: [longitude: number, latitude: number];
  zoom: number;
}

const REACH_IN_PIXELS = 7;
const MOTION_MS = matchMedia("(prefers-reduced-motion: reduce)").matches ? 0 : 250;

export const view = new View({
  center: project([10, 25]),
  zoom: 1.5,
  maxZoom: 22,
  multiWorld: true,
  enableRotation: false,
});

export const worldMap = new OpenLayersMap({
  view,
  controls: [new ScaleLine()],
  interactions: defaultInteractions({ onFocusOnly: false }),
});

export const showsTiles = signal(true);
const baseMap = signal<BaseMap>();
const colours = computed(() => MAP_COLOURS[theme.value]);

/** The layers on the map, from the bottom up. */
const drawings = computed(() =>
  layers.value.toReversed().flatMap((layer) => {
    const [result, colouring] = [layer.result.value, layer.colouring.value];
    if (!layer.visible.value || !result || !colouring) return [];
    return { layer, shapes: result.shapes, colouring, isShown: during(result, result.times && period.value) };
  }),
);

const drawnArea = computed(() => {
  const ring = areaOf(activeLayer.value.result.value?.question.query ?? "");
  return Shapes.of(ring ? [{ type: "LineString", coordinates: densified(ring) }] : []);
});

export function addMapLayers(): void {
  const { tiles } = overview.value;
  const outlines = computed(() => (tiles && showsTiles.value ? undefined : baseMap.value));
  if (tiles) {
    const layer = new TileLayer({ source: new XYZ({ url: tiles.url, maxZoom: 19 }), className: "tiles" });
    worldMap.addLayer(layer);
    effect(() => layer.setVisible(showsTiles.value));
  }
  addPainted("land", [outlines], (surface) => outlines.value?.paintLand(surface, colours.value));
  addPainted("results", [drawings], (surface) => {
    for (const drawing of drawings.value) paintDrawing(surface, drawing, colours.value.outline);
  });
  addPainted("marks", [outlines, drawnArea, selectedShapes], (surface) => {
    const { halo, mark } = colours.value;
    outlines.value?.paintNames(surface, colours.value);
    paintOutline(surface, drawnArea.value, "#e0359b", halo);
    paintOutline(surface, selectedShapes.value, mark, halo);
  });
  fetchCountries().then((countries) => (baseMap.value = new BaseMap(countries)), report);
}

function addPainted(
  name: string,
  inputs: { subscribe(run: () => void): unknown }[],
  paint: (surface: Surface) => void,
) {
  const layer = paintedLayer(paint, name);
  worldMap.addLayer(layer);
  for (const input of [colours, ...inputs]) input.subscribe(() => layer.getSource()?.changed());
}

export function selectAt(place: number[]): void {
  const reach = REACH_IN_PIXELS * (view.getResolution() ?? 0);
  for (const { layer, shapes, isShown } of drawings.value.toReversed()) {
    const row = rowAt(shapes, place, reach, isShown);
    if (row === undefined) continue;
    select({ layer, row });
    return;
  }
  select(undefined);
}

export function zoomBy(levels: number): void {
  view.animate({ zoom: (view.getZoom() ?? 0) + levels, duration: MOTION_MS });
}

export function zoomTo([west, south, east, north]: number[]): void {
  if (west > east) return;
  // In this projection the polar caps would take most of the map from anything that spans the world.
  const spansWorld = north - south > WORLD / 2 && east - west > WORLD / 2 && south < 0 && north > 0;
  const box = spansWorld
    ? [west, Math.max(south, -0.2 * WORLD), east, Math.min(north, 0.3 * WORLD)]
    : [west, south, east, north];
  const maxZoom = west === east && south === north ? Math.max(7, view.getZoom() ?? 0) : 18;
  worldMap.updateSize();
  // Behind the dataset page the map has no size.
  const size = worldMap.getSize()?.every(Boolean) ? worldMap.getSize() : [innerWidth / 2, innerHeight / 2];
  view.fit(box, { size, padding: [24, 24, 24, 24], maxZoom });
}

/** Moves the map only if the shapes are out of sight. */
export function reveal({ box, isEmpty }: Shapes): void {
  const [west, south, east, north] = view.calculateExtent();
  if (isEmpty || (box[0] <= east && box[2] >= west && box[1] <= north && box[3] >= south)) return;
  view.animate({ center: [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2], duration: MOTION_MS });
}

export function viewpoint(): Viewpoint {
  return { centre: unproject(view.getCenter() ?? [0, 0]), zoom: view.getZoom() ?? 0 };
}

export function moveTo({ centre, zoom }: Viewpoint): void {
  view.setCenter(project(centre));
  view.setZoom(zoom);
}

/** An edge that is straight in the query is a curve on the map. */
function densified(ring: Path): Path {
  const steps = Array.from({ length: 16 }, (_, at) => at / 16);
  return ring.flatMap(([x, y], at) => {
    const [nextX, nextY] = ring[at + 1] ?? [x, y];
    return steps.map((share) => [x + (nextX - x) * share, y + (nextY - y) * share]);
  });
}
