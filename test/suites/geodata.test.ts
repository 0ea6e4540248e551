import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { parseGeometry, toGeoJson } from "../../geometry/index.ts";
import { safeName } from "../../geotriples/mapping/generate.ts";
import { parseMapping } from "../../geotriples/mapping/read-mapping.ts";
import { Store } from "../../index.ts";
import { featuresOf, fileWith, folderWith, GEO, quadsOf, transformed } from "../geotriples/transforming.ts";
import { sharedPath } from "./shared-folder.ts";

const data = (name) => sharedPath("data", name);
const FILES = readdirSync(data(""), { recursive: true }).filter((name) =>
  /\.(shp|csv|zip|kml|kmz|gml|gpx|gpkg|fgb|geojson)$|^gml.*xml$/.test(name),
);

/** Debian's GDAL cannot read these. They hold the same states, so they are held against each other. */
const BEYOND_GDAL = ["flatgeobuf/topp_states.fgb", "gml/topp-states-gml.xml"];
/** GDAL's bookkeeping, which is not in the files. */
const INVENTED = /^(tessellate|extrude|visibility|icon|altitudeMode|drawOrder)$/;

function featuresByGdal(name) {
  let path = name.endsWith(".zip") ? `/vsizip/${data(name)}` : data(name);
  // It leaves a schema beside the GML that it reads.
  if (name.startsWith("gml")) path = fileWith(basename(name), readFileSync(path));
  const gdal = (program, ...words) =>
    execFileSync(program, words, { encoding: "utf8", maxBuffer: 2 ** 28, stdio: "pipe" });
  const csv = name.endsWith(".csv")
    ? ["-oo", "X_POSSIBLE_NAMES=longitude", "-oo", "Y_POSSIBLE_NAMES=latitude", "-oo", "KEEP_GEOM_COLUMNS=NO"]
    : [];
  // It reads the language byte of Windows-1252 as Latin-1, which lacks the lakes' apostrophes.
  const encoding = name.endsWith("lakes.shp") ? ["-oo", "ENCODING=CP1252"] : [];
  const crs = csv.length > 0 || name.includes("measured") ? "-a_srs" : "-t_srs";
  const layers = [...gdal("ogrinfo", "-so", "-al", path).matchAll(/^Layer name: (.*)$/gm)].map(([, layer]) => layer);
  return layers.flatMap(
    (layer) =>
      JSON.parse(gdal("ogr2ogr", "-f", "GeoJSON", crs, "OGC:CRS84", ...csv, ...encoding, "/vsistdout/", path, layer))
        .features,
  );
}

function positionsOf(geometry) {
  const flat = (value) => (typeof value[0] === "number" ? [value] : value.flatMap(flat));
  return geometry.geometries?.flatMap(positionsOf) ?? flat(geometry.coordinates);
}

const inCrs84 = (wkt) => toGeoJson(parseGeometry(wkt, `${GEO}wktLiteral`));

function agrees(ours, theirs, type) {
  if (type === "double" || type === "integer")
    return Math.abs(Number(ours) - Number(theirs)) <= Math.abs(Number(theirs)) * 1e-13;
  if (type === "dateTime")
    return (
      ours.slice(0, 16) ===
      String(theirs)
        .replace(/^(\d\d)\/(\d\d)\/(\d{4})/, "$3-$2-$1")
        .replace(" ", "T")
        .slice(0, 16)
    );
  // GDAL takes some codes with a leading zero for numbers.
  if (typeof theirs === "number" && ours.startsWith("0")) return Number(ours) === theirs;
  return String(ours).trim() === String(theirs).trim();
}

test.each(FILES.filter((name) => !BEYOND_GDAL.includes(name)))("%s agrees with ogr2ogr", async (name) => {
  const [ours, theirs] = [await featuresOf(data(name)), featuresByGdal(name)];
  expect(ours.length).toBe(theirs.length);
  // GDAL shifts NAD27 by a grid or by regional parameters; the rest should agree to a decimetre.
  const tolerance = name.includes("nc.gpkg") ? 2e-4 : 1e-6;
  const differences = theirs.flatMap(({ properties, geometry }, at) => {
    const row = ours[at];
    const wrong = Object.entries(properties).filter(([key, value]) => {
      const own = safeName(key);
      if (value === null || String(value).trim() === "" || INVENTED.test(key)) return false;
      return !(own in row && agrees(row[own], value, row.typeOf(own)));
    });
    const shape = row.wkt && inCrs84(row.wkt);
    const [a, b] = [shape, geometry].map((each) => (each ? positionsOf(each) : []));
    const isMoved = a.length !== b.length || a.some(([x, y], i) => !(Math.hypot(x - b[i][0], y - b[i][1]) < tolerance));
    return [
      ...wrong.map(([key, value]) => [at, key, value, row[safeName(key)]]),
      ...(isMoved ? [[at, a[0], b[0], a.length, b.length]] : []),
    ];
  });
  expect(differences.slice(0, 3)).toEqual([]);
});

test("the states of FlatGeobuf 2 and of bare GML members agree with each other", async () => {
  const [flat, gml] = await Promise.all(BEYOND_GDAL.map((name) => featuresOf(data(name))));
  expect([flat.length, gml.length]).toEqual([49, 10]);
  for (const state of gml) {
    const twin = flat.find(({ label }) => label === state.label);
    const [a, b] = [state, twin].map(({ wkt }) => Math.min(...positionsOf(inCrs84(wkt)).map(([x]) => x)));
    expect([state.land_km, Math.abs(a - b) < 1e-3]).toEqual([twin.land_km, true]);
  }
});

test("GeoParquet gives the same countries from WKB and from its native encoding, and keeps a projected CRS", async () => {
  const [wkb, native] = await Promise.all(
    ["geo", "native"].map((kind) =>
      featuresOf(data(`geoparquet/natural-earth_countries_${kind}.parquet`), { sliceBytes: 20_000 }),
    ),
  );
  const plain = (rows) => rows.map(({ wkt, ...rest }) => [rest, positionsOf(inCrs84(wkt))]);
  expect([wkb.length, plain(native)]).toEqual([177, plain(wkb)]);
  expect((await featuresOf(data("geoparquet/example.parquet")))[0]).toMatchObject({ label: "Fiji", pop_est: "889953" });
  const [vermont] = await featuresOf(data("geoparquet/example-crs_vermont-utm_geo.parquet"));
  expect(positionsOf(inCrs84(vermont.wkt))[0].map(Math.round)).toEqual([-72, 43]);
});

test.each([
  ["boat-positions", "ais_pos_timestamp", "2021-03-20T00:22:00"],
  ["route14_outbound", "timestamp", "2026-01-26T15:57:02"],
])("the times of %s are xsd:dateTime", async (name, column, first) => {
  const [row] = await featuresOf(data(`tracks/${name}.csv`));
  expect([row[column], row.typeOf(column)]).toEqual([first, "dateTime"]);
});

test("the talking fields give their published output, but for the dimensions that count vertices", async () => {
  const file = (extension) => data(`geotriples/xml-talkingfields/talkingfields-rml.${extension}`);
  const { text } = await transformed(file("xml"), { mapping: file("ttl"), crs: "EPSG:32633" });
  const published = readFileSync(file("nt"), "utf8").replace(/(#(?:coordinateD|d)imension> )"5"/g, '$1"2"');
  const statements = (nt) =>
    [
      ...new Set(quadsOf(nt).map(({ subject, predicate, object }) => `${subject.id} ${predicate.id} ${object.id}`)),
    ].sort();
  expect(statements(text)).toEqual(statements(published));
});

test.each(readdirSync(data("geotriples/mappings-only")).filter((name) => /\.(ttl|n3)$/.test(name)))(
  "%s is read as GeoTriples' own",
  async (name) => {
    const { maps, fromGeoTriples } = await parseMapping(
      readFileSync(data(`geotriples/mappings-only/${name}`), "utf8"),
      name,
      "http://example.com/",
    );
    expect([maps.length > 0, fromGeoTriples]).toEqual([true, true]);
  },
);

test("GeoTriples' mapping for TOP10NL runs on another edition of it, with XPath 2 and GML", async () => {
  const gml = readFileSync(data("gml/TOP10NL_1_2_sample.gml"), "utf8")
    .replaceAll("top10nl:FeatureMember", "gml:featureMember")
    .replaceAll("top10nl:lijnGeometrie", "top10nl:labelPunt")
    .replace("opengis.net/gml/3.2", "opengis.net/gml");
  const { lines } = await transformed(fileWith("t.gml", gml), {
    mapping: data("geotriples/mappings-only/top10nl.ttl"),
  });
  expect(lines.filter((line) => line.includes("-ns#type"))).toHaveLength(36);
  expect(lines.filter((line) => line.includes("28992> LINESTRING"))).toHaveLength(3);
});

test("666 of Natural Earth's ports lie within its 50m countries", async () => {
  const store = await Store.open(join(folderWith(), "store"), { create: true });
  try {
    await store.load(["ne_10m_ports", "ne_50m_admin_0_countries"].map((name) => data(`natural-earth/${name}.shp`)));
    const [row] = await store.select(`
      PREFIX geo: <${GEO}> PREFIX geof: <http://www.opengis.net/def/function/geosparql/> PREFIX : <http://example.org/ontology#>
      SELECT (COUNT(DISTINCT ?port) AS ?n) {
        ?port a :Ne_10m_ports; geo:hasGeometry/geo:asWKT ?p . ?country a :Ne_50m_admin_0_countries; geo:hasGeometry/geo:asWKT ?c
        FILTER geof:sfWithin(?p, ?c) }`);
    expect(row.n.value).toBe("666");
  } finally {
    await store.close();
  }
});
