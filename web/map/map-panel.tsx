import { signal } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import { IconButton } from "../controls/icon.tsx";
import { Inspector } from "../panels/inspector.tsx";
import { countText } from "../results/wording.ts";
import { areaOf } from "../sparql/area-filter.ts";
import { overview } from "../state/catalogue.ts";
import { activeLayer, layers, select } from "../state/workspace.ts";
import { chooseTool, filterToView, removeFilter, type Tool, tool } from "./drawing-tools.ts";
import { Legend } from "./legend.tsx";
import { unproject } from "./mercator.ts";
import { selectAt, showsTiles, view, worldMap, zoomBy, zoomTo } from "./world-map.ts";

const INSTRUCTIONS: Record<Tool, string> = {
  box: "Drag a box to filter the query. Escape cancels.",
  polygon: "Click each corner, and double-click the last. Escape cancels.",
};

const pointer = signal("");

worldMap.on("click", ({ coordinate }) => {
  if (!tool.value) selectAt(coordinate);
});
worldMap.on("pointermove", ({ coordinate }) => {
  const [x, y] = unproject(coordinate);
  const longitude = x - 360 * Math.round(x / 360);
  pointer.value = `${Math.abs(y).toFixed(4)}° ${y < 0 ? "S" : "N"}, ${Math.abs(longitude).toFixed(4)}° ${longitude < 0 ? "W" : "E"} · `;
});

export function MapPanel() {
  const host = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => worldMap.setTarget(host.current ?? undefined), []);
  const { tiles } = overview.value;
  const onEscape = ({ key }: KeyboardEvent) =>
    key === "Escape" && (tool.value ? chooseTool(undefined) : select(undefined));
  return (
    <section class="map-panel" aria-label="Map" onKeyDown={onEscape}>
      <div
        ref={host}
        class={tool.value ? "map drawing" : "map"}
        role="application"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the map takes the arrow keys
        tabIndex={0}
        aria-label="Arrow keys pan, plus and minus zoom, and Enter selects what is at the centre"
        onKeyDown={({ key }) => key === "Enter" && selectAt(view.getCenter() ?? [])}
      />
      <Tools />
      <Banners />
      <Legend />
      <Inspector />
      <p class="credit">
        <span class="optional">{pointer}</span>
        {tiles && showsTiles.value ? (tiles.credit ?? new URL(tiles.url).host) : "Natural Earth"}
      </p>
    </section>
  );
}

function Tools() {
  const layer = activeLayer.value;
  const shapes = layer.result.value?.shapes;
  const toggle = (own: Tool) => ({
    pressed: tool.value === own,
    onClick: () => chooseTool(tool.value === own ? undefined : own),
  });
  return (
    <div class="tools">
      <div class="card">
        <IconButton icon="plus" label="Zoom in" onClick={() => zoomBy(1)} />
        <IconButton icon="minus" label="Zoom out" onClick={() => zoomBy(-1)} />
        <IconButton
          icon="fit"
          label="Zoom to the layer"
          disabled={shapes?.isEmpty ?? true}
          onClick={() => shapes && zoomTo(shapes.box)}
        />
        {overview.value.tiles && (
          <IconButton
            icon="tiles"
            label="Base map tiles"
            pressed={showsTiles.value}
            onClick={() => (showsTiles.value = !showsTiles.value)}
          />
        )}
      </div>
      <div class="card">
        <IconButton icon="box" label="Filter by a box" {...toggle("box")} />
        <IconButton icon="polygon" label="Filter by a polygon" {...toggle("polygon")} />
        <IconButton icon="filter" label="Filter by the view" onClick={filterToView} />
        {areaOf(layer.query.value) && <IconButton icon="unfilter" label="Remove the filter" onClick={removeFilter} />}
      </div>
    </div>
  );
}

function Banners() {
  const warnings = layers.value.flatMap(({ name, visible, result }) => {
    if (!visible.value || !result.value) return [];
    const { capped, rows, unplaced } = result.value;
    return [
      ...(capped
        ? [`${name.value}: only the first ${countText(rows.length)} rows are shown. A download has them all.`]
        : []),
      ...(unplaced > 0 ? [`${name.value}: ${countText(unplaced)} of the geometries cannot be read or placed.`] : []),
    ];
  });
  return (
    <div class="banners" aria-live="polite">
      {tool.value && <p class="card">{INSTRUCTIONS[tool.value]}</p>}
      {warnings.map((text, at) => (
        <p key={at} class="card warning">
          {text}
        </p>
      ))}
    </div>
  );
}
