import { afterAll, beforeAll, expect, it } from "vitest";
import { linksInTable } from "../../benchmarks/link-postgis.ts";
import { found, storeWith } from "../interlink/linking-store.ts";
import { startPostgis } from "./postgis.ts";
import { sharedPath } from "./shared-folder.ts";

const COUNTRIES = sharedPath("data/natural-earth/ne_50m_admin_0_countries.shp");

let postgis: Awaited<ReturnType<typeof startPostgis>>;
beforeAll(async () => {
  postgis = await startPostgis();
});
afterAll(() => postgis?.stop());

/** The row numbers and the WKT of a graph's features. */
async function columnsOf(store, graph) {
  const query = `SELECT ?f ?wkt { GRAPH <${graph}> { ?f geo:hasGeometry/geo:asWKT ?wkt } }`;
  const rows = await store.select(query, { prefixes: { geo: "http://www.opengis.net/ont/geosparql#" } });
  return [rows.map(({ f }) => f.value.replace(/.*\//, "")), rows.map(({ wkt }) => wkt.value.replace(/^<.*> /, ""))];
}

async function linksInPostgis(store, dimension) {
  const side = (ids, texts) =>
    `MATERIALIZED (SELECT id, wkt::geometry AS geom FROM unnest(${ids}::text[], ${texts}::text[]) t (id, wkt))`;
  const { rows } = await postgis.client.query(
    `WITH a AS ${side("$1", "$2")}, b AS ${side("$3", "$4")}, links AS MATERIALIZED (
      SELECT a.id AS source, b.id AS target, ST_Relate(a.geom, b.geom) AS m
      FROM a, LATERAL (SELECT * FROM b WHERE ST_Intersects(a.geom, b.geom) OFFSET 0) b
    ) ${linksInTable(dimension)}`,
    [...(await columnsOf(store, "urn:source")), ...(await columnsOf(store, "urn:target"))],
  );
  return rows.map(({ source, name, target }) => `${source} ${name} ${target}`).sort();
}

it.each([
  ["ne_10m_ports", 0, { intersects: 666, contains: 666 }],
  ["ne_50m_rivers_lake_centerlines", 1, { intersects: 645, contains: 289, crosses: 356 }],
  ["ne_50m_lakes", 2, { intersects: 447, contains: 355, overlaps: 91, touches: 1 }],
])("links the countries to %s as PostGIS does", async (name, dimension, counts) => {
  const target = sharedPath(`data/natural-earth/${name}.shp`);
  const store = await storeWith("");
  await store.load(COUNTRIES, { graph: "urn:source" });
  await store.load(target, { graph: "urn:target" });
  const sides = { source: { graph: "urn:source" }, target: { graph: "urn:target" } };
  const { report, links, text } = await found(store, sides);
  expect(report).toMatchObject({ counts, source: { invalid: 1 }, failures: { count: 0 } });
  const named = links.map((link) => link.replace(/sf(.)/, (_, letter) => letter.toLowerCase()));
  expect(named.sort()).toEqual(await linksInPostgis(store, dimension));
  expect((await found(store, { source: COUNTRIES, target })).text).toBe(text);

  const within = async (method) => (await found(store, { ...sides, method, budget: "20%" })).report.qualifying;
  expect(await within(undefined)).toBeGreaterThan(1.5 * (await within("random")));
});
