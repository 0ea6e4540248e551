import { IconButton } from "../controls/icon.tsx";
import { SCHEMES } from "../results/colouring.ts";
import { counted } from "../results/wording.ts";
import type { Layer } from "../state/layer.ts";
import { activeLayer, addLayer, chosenLayer, layers, moveLayer, removeLayer } from "../state/workspace.ts";

export function LayerList() {
  return (
    <section class="layers" aria-label="Layers">
      <div class="bar">
        <h2>Layers</h2>
        <IconButton icon="plus" label="New layer" text="New layer" onClick={addLayer} />
      </div>
      <ul>
        {layers.value.map((layer, at) => (
          <LayerItem key={layer.id} layer={layer} isFirst={at === 0} isLast={at === layers.value.length - 1} />
        ))}
      </ul>
    </section>
  );
}

function LayerItem({ layer, isFirst, isLast }: { layer: Layer; isFirst: boolean; isLast: boolean }) {
  const { name, visible, scheme } = layer;
  const isActive = layer === activeLayer.value;
  return (
    <li aria-current={isActive}>
      <div class="layer">
        <input
          type="checkbox"
          aria-label={`Show ${name.value}`}
          style={{ accentColor: SCHEMES[scheme.value].plain }}
          checked={visible.value}
          onChange={() => (visible.value = !visible.value)}
        />
        <input
          class="name"
          aria-label="Layer name"
          value={name.value}
          onFocus={() => (chosenLayer.value = layer)}
          onInput={({ currentTarget }) => (name.value = currentTarget.value)}
        />
        <small>{stateOf(layer)}</small>
        <IconButton icon="up" label={`Raise ${name.value}`} disabled={isFirst} onClick={() => moveLayer(layer, -1)} />
        <IconButton icon="down" label={`Lower ${name.value}`} disabled={isLast} onClick={() => moveLayer(layer, 1)} />
        <IconButton icon="close" label={`Remove ${name.value}`} onClick={() => removeLayer(layer)} />
      </div>
      {isActive && <Styling layer={layer} />}
    </li>
  );
}

function stateOf({ running, failure, result }: Layer): string {
  if (running.value) return "Running…";
  if (failure.value) return "Failed";
  return result.value ? counted(result.value.rows.length, "row") : "";
}

function Styling({ layer: { id, result, colourBy, scheme } }: { layer: Layer }) {
  if (!result.value || result.value.shapes.isEmpty) return null;
  const { variables, kinds } = result.value;
  const columns = variables.filter((_, at) => kinds[at] !== "geometry");
  return (
    <div class="styling">
      <label>
        Colour by
        <select
          value={columns.find((name) => name === colourBy.value) ?? ""}
          onChange={({ currentTarget }) => (colourBy.value = currentTarget.value || undefined)}
        >
          <option value="">One colour</option>
          {columns.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </label>
      {SCHEMES.map(({ name, plain }, at) => (
        <input
          key={name}
          type="radio"
          name={`scheme-${id}`}
          aria-label={name}
          title={name}
          style={{ background: plain }}
          checked={scheme.value === at}
          onChange={() => (scheme.value = at)}
        />
      ))}
    </div>
  );
}
