// What a load says of the mistakes that its users make.
import { dirname } from "node:path";
import { afterAll, expect, test } from "vitest";
import { fileWith, GEO } from "../geotriples/transforming.ts";
import { openTestStore, removeTestStores } from "../query/test-store.ts";

afterAll(removeTestStores);

test("an unknown format, or data that is neither text nor bytes, is wrong usage", async () => {
  const store = await openTestStore();
  await expect(store.load({ data: "", format: "turtle" })).rejects.toThrow(/no format turtle.*ttl/);
  await expect(store.load({ data: { type: "Point" }, format: "geojson" })).rejects.toMatchObject({ code: "usage" });
  await expect(store.query()).rejects.toMatchObject({ code: "usage" });
});

test("a file that is named twice is loaded once", async () => {
  const path = fileWith("b.ttl", "[] <urn:p> 1 .");
  expect((await (await openTestStore()).load([path, `${dirname(path)}/*.ttl`])).added).toBe(1);
});

test("a progress listener that throws fails the load", async () => {
  const store = await openTestStore();
  const onProgress = ({ phase }) => {
    if (phase === "reading") throw new Error("Listener");
  };
  await expect(store.load({ data: "<urn:a> <urn:p> 1 .", format: "ttl" }, { onProgress })).rejects.toThrow("Listener");
  expect((await store.info()).triples).toBe(0);
});

test("a second layer with the IRIs of the first is warned of, unless it changes nothing or replaces it", async () => {
  const store = await openTestStore();
  const warningsOf = async (name, options = {}) => {
    const warnings = [];
    const settings = { base: "http://example.org/", onWarning: (text) => warnings.push(text), ...options };
    await store.load(fileWith("sites.csv", `name,lon,lat\n${name},1,2\n`), settings);
    return warnings;
  };
  expect([await warningsOf("a"), await warningsOf("a"), await warningsOf("b", { replace: true })]).toEqual([
    [],
    [],
    [],
  ]);
  expect(await warningsOf("c")).toEqual([expect.stringContaining("<http://example.org/ontology#Sites> already")]);
});

test("invalid geometries are named, and an update warns of one that cannot be read", async () => {
  const store = await openTestStore();
  const triple = (wkt) => `<urn:g> <${GEO}asWKT> "${wkt}"^^<${GEO}wktLiteral> .`;
  const { geometries } = await store.load({ data: triple("POLYGON((0 0,1 1,1 0,0 1,0 0))"), format: "nt" });
  expect(geometries.invalidSubjects).toEqual([expect.stringContaining("urn:g")]);
  const warnings = [];
  await store.update(`INSERT DATA { ${triple("POINT(22, 39)")} }`, { onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([expect.stringContaining("urn:g")]);
});
