import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readJedaiConfiguration } from "../../index.ts";
import { strptimeFormatOf } from "../../interlink/jedai/date-pattern.ts";
import { box, EX, feature, found, storedLinks, storeWith, temporaryFolder, wkt } from "./linking-store.ts";

const [INSIDE, OUTSIDE] = [wkt("POINT(1 1)"), wkt("POINT(50 50)")];
const AREA = feature("area", "A", box(0, 0, 5));

async function contained(store, target, options = {}) {
  const { links } = await found(store, { source: ":A", target, relations: ["contains"], ...options });
  return links.map((link) => link.split(" ")[2]);
}

it("takes the first kind of geometry that a feature has, and gives each link once", async () => {
  const store = await storeWith(`${AREA}
    :byDefault a :B ; geo:hasDefaultGeometry [ geo:asWKT ${INSIDE} ] ; geo:hasGeometry [ geo:asWKT ${OUTSIDE} ] .
    :defaultAway a :B ; geo:hasDefaultGeometry [ geo:asWKT ${OUTSIDE} ] ; geo:hasGeometry [ geo:asWKT ${INSIDE} ] .
    :declaredAway a :B ; geo:hasGeometry [ geo:asWKT ${OUTSIDE} ] ; :shape [ :text ${INSIDE} ] .
    :undeclared a :B ; :shape [ :text ${INSIDE} ] ; :label ${OUTSIDE} .
    :own a :B ; geo:asWKT ${INSIDE} ; :neighbour :ownAway .
    :ownAway a :B ; geo:asWKT ${OUTSIDE} ; :neighbour :own .
    :related a :B ; geo:sfTouches :own .
    :several a :B ; geo:hasGeometry [ geo:asWKT ${INSIDE} ], [ geo:asWKT ${wkt("POINT(2 2)")} ], [ geo:asWKT ${OUTSIDE} ] .
    :serialised a :B ; geo:hasGeometry [ geo:asWKT ${wkt("POINT(")} ;
      geo:asGeoJSON '{"type":"Point","coordinates":[1,1]}'^^geo:geoJSONLiteral ] .
    :g { :named a :B ; geo:hasGeometry :node . } :h { :named a :B . :node geo:asWKT ${INSIDE} . }`);
  expect(await contained(store, ":B")).toEqual(["byDefault", "named", "own", "serialised", "several", "undeclared"]);
});

it("links features that share one geometry to each other, but none to itself", async () => {
  const store = await storeWith(`
    :a a :A ; geo:hasGeometry :shared, [ geo:asWKT ${INSIDE} ] . :b a :A ; geo:hasGeometry :shared . :shared geo:asWKT ${INSIDE} .`);
  const { links, report } = await found(store, { source: ":A", relations: ["equals"] });
  expect(links).toEqual(["a sfEquals b", "b sfEquals a"]);
  expect(report.counts).toEqual({ equals: 2 });
});

it("takes a graph's features with the geometries that they have there, and not its geometry nodes", async () => {
  const store = await storeWith(`${AREA}
    :old { ${feature("moved", "B", "POINT(1 1)")} :plain geo:asWKT ${INSIDE} . }
    :new { ${feature("moved", "B", "POINT(50 50)")} ${feature("added", "B", "POINT(2 2)")} }`);
  expect(await contained(store, { graph: ":old" })).toEqual(["moved", "plain"]);
  expect(await contained(store, { graph: ":new" })).toEqual(["added"]);
});

it("takes patterns and queries, which may name the geometry and the time", async () => {
  const store = await storeWith(`${AREA} :area :on "2024-01-01"^^xsd:date .
    ${feature("big", "B", "POINT(1 1)")} ${feature("small", "B", "POINT(2 2)")}
    :big :size 9 ; :depot [ geo:asWKT ${OUTSIDE} ] ; :event [ :at "2024-01-01"^^xsd:date ] .
    :small :size 1 ; :depot [ geo:asWKT ${INSIDE} ] ; :event [ :at "2025-01-01"^^xsd:date ] .`);
  expect(await contained(store, "?town :size ?size FILTER(?size > 5)")).toEqual(["big"]);
  expect(await contained(store, `PREFIX e: <${EX}> { ?shape ^geo:hasGeometry ?feature . ?feature e:size 1 }`)).toEqual([
    "small",
  ]);
  expect(await contained(store, "SELECT ?x { ?x :size ?size } ORDER BY ?size LIMIT 1")).toEqual(["small"]);
  expect(await contained(store, `BIND(IRI(CONCAT("${EX}", "big")) AS ?feature)`)).toEqual(["big"]);
  expect(await contained(store, "?feature :depot ?geometry")).toEqual(["small"]);
  expect(await contained(store, "?feature :depot/geo:asWKT ?geometry")).toEqual(["small"]);
  const source = { class: ":A", timeProperty: ":on" };
  expect(await contained(store, "?feature :event/:at ?time", { source })).toEqual(["big"]);
});

it("links a file to the store, keeps only its features' IRIs, and replaces its links when it changes", async () => {
  const store = await storeWith(AREA);
  const file = join(temporaryFolder(), "spots.csv");
  const link = () => store.link({ source: `${EX}A`, target: file, relations: ["contains"] });
  writeFileSync(file, "name,lon,lat\na,1,1\nb,9,9\nc,2,2\n");
  await link();
  expect(await storedLinks(store)).toEqual(["area sfContains 1", "area sfContains 3"]);
  expect((await store.info()).geometries).toBe(1);
  writeFileSync(file, "name,lon,lat\na,1,1\nb,3,3\n");
  await link();
  expect(await storedLinks(store)).toEqual(["area sfContains 1", "area sfContains 2"]);
  expect(readdirSync(store.path)).not.toContain("scratch");
});

it.each([
  [{ source: ":Typo" }, /No feature of the source class .*Typo has a geometry/],
  [{ target: "missing.shp" }, /is no file/],
  [{ target: "?x :p" }, /Syntax error/],
  [{ relations: ["disjoint"] }, /no relation "disjoint"/],
  [{ relations: ["near"] }, /need a distance/],
  [{ within: "5 parsecs" }, /A distance is/],
  [{ timeProperty: ":none" }, /has a time in/],
  [{ timeMargin: "1h" }, /needs a time property/],
  [{ budget: -1 }, /A budget is/],
  [{ budget: 5, method: "giant" }, /verifies every pair/],
  [{ weight: "cf", scheme: "hybrid" }, /needs a secondary weight/],
  [{ graph: "links" }, /absolute IRI/],
])("refuses %j and commits nothing", async (options, message) => {
  const store = await storeWith(AREA);
  await expect(store.link({ source: ":A", prefixes: { "": EX }, ...options })).rejects.toThrow(message);
  expect((await store.info()).version).toBe(1);
});

it("refuses a call without options as wrong usage", async () => {
  const store = await storeWith(AREA);
  await expect(store.link()).rejects.toMatchObject({ code: "usage" });
});

function configuration(files) {
  const folder = temporaryFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return readJedaiConfiguration(join(folder, "run.yaml"));
}

it("runs a DS-JedAI configuration on numbered columns with dates", async () => {
  const { options, ignored } = await configuration({
    "areas.tsv": `${box(0, 0, 5)}\t${EX}zone\t31/12/2020 10:00\n`,
    "spots.csv":
      '007,"POINT(1 1)",2021-01-01T09:00\nNew York,"POINT(2 2)",2020-12-31T09:00\nlate,"POINT(2 2)",2021-01-01T11:00\n',
    "run.yaml": `
source: { path: areas.tsv, geometryField: "0", realIdField: "1", dateField: "2", datePattern: "dd/MM/yyyy HH:mm" }
target: { path: spots.csv, geometryField: 1, realIdField: 0, dateField: 2, datePattern: "yyyy-MM-dd'T'HH:mm" }
relation: contains
configurations:
  { progressiveAlgorithm: RECIPROCAL_TOPK, mainWF: PEARSON_X2, ws: SINGLE, budget: "10", gridType: QUADTREE,
    entityType: SPATIOTEMPORAL_ENTITY, thetaGranularity: avg2, partitions: "4" }`,
  });
  expect(options).toMatchObject({ method: "reciprocal-top-k", weight: "chi2", scheme: "simple", tileSize: "avg2" });
  expect(ignored).toEqual(["gridType"]);
  const { links, text } = await found(await storeWith(AREA), options);
  expect(links).toEqual(["zone sfContains 007", "zone sfContains New%20York"]);
  expect(text.startsWith(`<${EX}zone> `)).toBe(true);
});

it("runs a DS-JedAI configuration on N-Triples and GeoJSON", async () => {
  const spot = { type: "Feature", properties: { code: "x1" }, geometry: { type: "Point", coordinates: [1, 1] } };
  const { options } = await configuration({
    "areas.nt": `<${EX}zone> <${EX}wkt> "${box(0, 0, 5)}"^^<http://www.opengis.net/ont/geosparql#wktLiteral> .\n`,
    "spots.geojson": JSON.stringify({ type: "FeatureCollection", features: [spot] }),
    "run.yaml": `
source: { path: areas.nt, geometryField: "<${EX}wkt>" }
target: { path: spots.geojson, geometryField: geometry, realIdField: code }
relation: DE9IM`,
  });
  const { links } = await found(await storeWith(AREA), options);
  expect(links).toEqual(["zone covers x1", "zone sfContains x1", "zone sfIntersects x1"]);
});

it("says what is wrong with a configuration", async () => {
  await expect(configuration({ "run.yaml": "source: [" })).rejects.toThrow(/Cannot use the configuration/);
  await expect(configuration({ "run.yaml": "source: { realIdField: id }" })).rejects.toThrow(/source has no path/);
  expect(strptimeFormatOf("d MMM yy, h 'o''clock' a")).toBe("%d %b %y, %I o'clock %p");
  expect(() => strptimeFormatOf("GGG")).toThrow(/not supported/);
});
