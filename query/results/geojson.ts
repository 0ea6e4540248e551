import { toGeoJson } from "../../geometry/index.ts";
import { framed, writeRows } from "./document.ts";
import { featureOf, plainValue } from "./plain-values.ts";
import type { Solutions } from "./solutions.ts";

export function writeGeoJson(solutions: Solutions): AsyncIterable<Uint8Array> {
  const keys = solutions.variables.map((variable) => JSON.stringify(variable));
  const features = writeRows(solutions, (row) => {
    const { geometry = null, properties } = featureOf(row, toGeoJson);
    const members = properties.flatMap((term, at) => (term ? `${keys[at]}:${JSON.stringify(plainValue(term))}` : []));
    return `,\n{"type":"Feature","properties":{${members.join(",")}},"geometry":${JSON.stringify(geometry)}}`;
  });
  return framed(features, { head: '{"type":"FeatureCollection","features":[', separator: ",", tail: "\n]}\n" });
}
