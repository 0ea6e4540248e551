import { signal } from "@preact/signals";
import type Polygon from "ol/geom/Polygon.js";
import Draw, { createBox } from "ol/interaction/Draw.js";
import type { Path } from "../api/protocol.ts";
import { withArea, withoutArea } from "../sparql/area-filter.ts";
import { overview } from "../state/catalogue.ts";
import { report } from "../state/notices.ts";
import { activeLayer, dropStrayPeriod } from "../state/workspace.ts";
import { unproject } from "./mercator.ts";
import { view, worldMap } from "./world-map.ts";

export type Tool = "box" | "polygon";

export const tool = signal<Tool>();
let interaction: Draw | undefined;

export function chooseTool(chosen: Tool | undefined): void {
  if (interaction) worldMap.removeInteraction(interaction);
  tool.value = chosen;
  interaction =
    chosen &&
    new Draw(
      chosen === "box" ? { type: "Circle", geometryFunction: createBox(), freehand: true } : { type: "Polygon" },
    );
  if (!interaction) return;
  interaction.on("drawend", ({ feature }) => {
    filterTo((feature.getGeometry() as Polygon).getCoordinates()[0]);
    // Until then, the click that ended the drawing would also select or zoom.
    setTimeout(() => chooseTool(undefined));
  });
  worldMap.addInteraction(interaction);
}

export function filterToView(): void {
  const [west, south, east, north] = view.calculateExtent();
  filterTo([
    [west, south],
    [east, south],
    [east, north],
    [west, north],
    [west, south],
  ]);
}

export function removeFilter(): void {
  runEdited(withoutArea);
}

function filterTo(ring: Path): void {
  const result = activeLayer.value.result.value;
  const columns = result?.variables.filter((_, at) => result.kinds[at] === "geometry") ?? [];
  runEdited((query) => withArea(query, ring.map(unproject), columns, overview.value.predeclared));
}

function runEdited(edit: (query: string) => string): void {
  const layer = activeLayer.value;
  try {
    layer.query.value = edit(layer.query.value);
    layer.run().then(dropStrayPeriod);
  } catch (error) {
    report(error);
  }
}
