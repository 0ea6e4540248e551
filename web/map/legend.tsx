import { countText } from "../results/wording.ts";
import type { Layer } from "../state/layer.ts";
import { layers } from "../state/workspace.ts";

export function Legend() {
  const shown = layers.value.filter(({ visible, result }) => visible.value && result.value?.shapes.isEmpty === false);
  if (shown.length === 0) return null;
  return (
    <details class="legend card" open={innerWidth > 800}>
      <summary>Legend</summary>
      {shown.map((layer) => (
        <LayerKey key={layer.id} layer={layer} />
      ))}
    </details>
  );
}

function LayerKey({ layer }: { layer: Layer }) {
  // The first class, of rows without a value, is painted first but listed last.
  const [rest, ...classes] = layer.colouring.value?.classes ?? [];
  const shape = layer.result.value?.shapes.figures.length ? "swatch" : "swatch round";
  return (
    <>
      {classes.length > 0 && (
        <h3 title={layer.name.value}>
          {layer.name.value} <small>{layer.colourBy.value}</small>
        </h3>
      )}
      <ul>
        {[...classes, rest]
          .filter(({ count }) => count > 0)
          .map(({ colour, label, count }) => (
            <li key={colour}>
              <i class={shape} style={{ background: colour }} />
              <span title={label}>{layer.colourBy.value && label ? label : layer.name.value}</span>
              <small>{countText(count)}</small>
            </li>
          ))}
      </ul>
    </>
  );
}
