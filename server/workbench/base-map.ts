import { createRequire } from "node:module";
import type { GeoJsonGeometry } from "../../geometry/index.ts";
import type { Exchange } from "../exchange.ts";
import { unwrapped } from "./longitudes.ts";

interface Country {
  properties: { name: string };
  geometry: GeoJsonGeometry;
}

let countries: Promise<string> | undefined;

/** Natural Earth's countries at 1:50 million. */
export async function sendBaseMap({ reply }: Exchange): Promise<void> {
  countries ??= countriesAsJson();
  const json = await countries;
  reply.header("cache-control", "public, max-age=86400").type("application/json").send(json);
}

async function countriesAsJson(): Promise<string> {
  const { feature } = await import("topojson-client");
  const atlas = createRequire(import.meta.url)("world-atlas/countries-50m.json");
  const { features } = feature(atlas, atlas.objects.countries) as unknown as { features: Country[] };
  const named = features.map(({ properties: { name }, geometry }) => ({ name, geometry: unwrapped(geometry) }));
  return JSON.stringify(named, (_, value) => (typeof value === "number" ? Math.round(value * 1000) / 1000 : value));
}
