// A cluster's join tasks pack their pairs, which the coordinator reads either in SQL or as a stream.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { Store } from "../../index.ts";
import { GEO, GEOF } from "../../rdf/index.ts";
import { startCluster } from "./redis.ts";

/** Their pairs fill many row groups. */
const COUNT = 1100;
const feature = (type, n, wkt) =>
  `<a:${type}${n}> a <a:${type}> ; <${GEO.hasGeometry}> [ <${GEO.asWKT}> "${wkt}"^^<${GEO.wktLiteral}> ] .`;
/** Line n covers the points from 0 to n. */
const features = Array.from({ length: COUNT }, (_, n) => [
  feature("Point", n, `POINT(${n / 100} 0)`),
  feature("Line", n, `LINESTRING(-1 0, ${n / 100} 0)`),
]);
const PATTERN = `?p a <a:Point> ; geo:hasGeometry/geo:asWKT ?w . ?l a <a:Line> ; geo:hasGeometry/geo:asWKT ?v
  FILTER(geof:sfIntersects(?w, ?v))`;

const folder = mkdtempSync(join(tmpdir(), "periplus-pairs-"));
writeFileSync(join(folder, "data.ttl"), features.flat().join("\n"));
const cluster = await startCluster({ workers: 1 });
const store = await Store.open(join(folder, "store"), { create: true, cluster: cluster.url, distribute: "always" });
await store.load(join(folder, "data.ttl"));

afterAll(async () => {
  await store.close();
  await cluster.stop();
  rmSync(folder, { recursive: true });
});

async function numbersIn(query: string) {
  const prefixes = { geo: GEO.namespace, geof: GEOF.namespace };
  const result = await store.query(query, {
    prefixes,
    thresholds: { largeTable: 0, fewSolutions: 10, manyNodeRows: 1 },
  });
  let text = "";
  for await (const bytes of result.serialize("csv")) text += Buffer.from(bytes);
  return Array.from(text.matchAll(/(\d+),\D*(\d+)/g), ([, first, second]) => [+first, +second]);
}

test("each pair is listed once", async () => {
  const pairs = await numbersIn(`SELECT ?p ?l { ${PATTERN} }`);
  expect(pairs.length).toBe((COUNT * (COUNT + 1)) / 2);
  expect(new Set(pairs.map(([point, line]) => point * COUNT + line)).size).toBe(pairs.length);
  expect(pairs.filter(([point, line]) => point > line)).toEqual([]);
});

test("each pair is counted once", async () => {
  const counts = await numbersIn(`SELECT ?l (COUNT(*) AS ?n) { ${PATTERN} } GROUP BY ?l`);
  expect(counts.sort(([a], [b]) => a - b)).toEqual(Array.from({ length: COUNT }, (_, n) => [n, n + 1]));
});
