// A map as it is saved and shared: queries, styles and a view. It never holds results, addresses or credentials.
import type { Span } from "../results/cells.ts";
import { SCHEMES } from "../results/colouring.ts";
import type { LayerSettings } from "./layer.ts";

export interface MapDocument {
  periplusMap: 1;
  layers: LayerSettings[];
  active: number;
  view?: { centre: [number, number]; zoom: number };
  period?: Span;
}

const MOST_LAYERS = 100;
const MOST_BYTES = 8 * 2 ** 20;
const NOT_A_MAP = "This is not a map that Periplus can open. A link may have been cut short.";

/** Takes only the fields it knows, as the document may come from anyone. */
export function checkedDocument(given: unknown): MapDocument {
  const { periplusMap, layers, active, view, period } = Object(given);
  if (periplusMap !== 1 || !Array.isArray(layers) || layers.length === 0) throw new Error(NOT_A_MAP);
  if (layers.length > MOST_LAYERS) throw new Error(`A map may have ${MOST_LAYERS} layers.`);
  return {
    periplusMap,
    layers: layers.map(checkedLayer),
    active: Number.isInteger(active) ? active : 0,
    view: isPair(view?.centre) && Number.isFinite(view.zoom) ? { centre: view.centre, zoom: view.zoom } : undefined,
    period: isPair(period) && period[0] <= period[1] ? period : undefined,
  };
}

function checkedLayer(given: unknown): LayerSettings {
  const { name, query, rdfs, allGraphs, visible, scheme, colourBy } = Object(given);
  if (typeof query !== "string") throw new Error(NOT_A_MAP);
  return {
    name: typeof name === "string" ? name : "Query",
    query,
    rdfs: rdfs === true,
    allGraphs: allGraphs === true,
    visible: visible !== false,
    scheme: Number.isInteger(scheme) && SCHEMES[scheme] ? scheme : 0,
    colourBy: typeof colourBy === "string" ? colourBy : undefined,
  };
}

function isPair(value: unknown): value is [number, number] {
  return Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);
}

export function parsedDocument(json: string): MapDocument {
  try {
    return checkedDocument(JSON.parse(json));
  } catch (error) {
    throw error instanceof SyntaxError ? new Error(NOT_A_MAP) : error;
  }
}

/** Deflated, in base64url. */
export async function packed(map: MapDocument): Promise<string> {
  const stream = new Blob([JSON.stringify(map)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function unpacked(text: string): Promise<MapDocument> {
  return parsedDocument(await inflated(text).catch(() => ""));
}

async function inflated(text: string): Promise<string> {
  const bytes = Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (one) => one.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  let json = "";
  // A document that is cut off here fails to parse.
  for (let piece = await reader.read(); !piece.done && json.length < MOST_BYTES; piece = await reader.read()) {
    json += piece.value;
  }
  return json;
}
