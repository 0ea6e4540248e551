import { afterAll, beforeAll, expect, test } from "vitest";
import { generateMapping } from "../../index.ts";
import { featuresOf, fileWith, transformed } from "../geotriples/transforming.ts";
import { startPostgis } from "./postgis.ts";

let postgis: Awaited<ReturnType<typeof startPostgis>>;
beforeAll(async () => {
  postgis = await startPostgis();
  await postgis.client.query(`
    CREATE TABLE "Wells" ("Code" text PRIMARY KEY, name text, depth numeric, seen timestamptz, geom geometry(PointZ, 4258));
    INSERT INTO "Wells" VALUES ('0/7', 'Old', 1.50, '2020-01-02 03:04+02', 'POINT Z (23 38 5)'), ('8', NULL, NULL, NULL, NULL);
    CREATE SCHEMA grid;
    CREATE TABLE grid.cells AS SELECT n, ST_Point(n / 100.0, 1)::geography AS at FROM generate_series(1, 5000) n`);
});
afterAll(() => postgis?.stop());

test("a table's features are named by its key and keep their types and CRS", async () => {
  const rows = await featuresOf(postgis.url, { layers: ["wells"], base: "http://example.com/" });
  expect(rows.map(({ iri }) => iri)).toEqual(["http://example.com/wells/id/0%2F7", "http://example.com/wells/id/8"]);
  const wkt = "<http://www.opengis.net/def/crs/EPSG/0/4258> POINT Z (38 23 5)";
  expect(rows).toEqual([
    { code: "0/7", label: "Old", name: "Old", depth: "1.50", seen: "2020-01-02T01:04:00Z", wkt },
    { code: "8" },
  ]);
});

test("every table of the user's is read to its end, and the saved R2RML gives the same", async () => {
  const url = postgis.url.replace("@", ":hush@");
  const turtle = await generateMapping(url);
  expect(turtle).toContain("rr:logicalTable");
  expect(turtle).not.toMatch(/hush|spatial_ref_sys/);
  const { lines } = await transformed(url, { sliceBytes: 50_000 });
  expect(lines.filter((line) => line.includes("#asWKT"))).toHaveLength(5001);
  expect((await transformed(url, { mapping: fileWith("m.ttl", turtle) })).lines).toEqual(lines);
});

test("a query stands in for the tables", async () => {
  expect(await featuresOf(postgis.url, { sql: "SELECT n, at FROM grid.cells WHERE n = 150;" })).toEqual([
    { n: "150", wkt: "POINT (1.5 1)" },
  ]);
});

test("a failure names the database but not the password", async () => {
  const { message } = await transformed(`${postgis.url.replace("@", ":hush@")}?password=hush`, {
    sql: "SELECT * FROM missing",
  }).catch((error) => error);
  expect(message).toMatch(/127\.0\.0\.1.*"missing" does not exist/);
  expect(message).not.toContain("hush");
});
