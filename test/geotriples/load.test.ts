import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { databaseLabel } from "../../geotriples/index.ts";
import { generateMapping, Store } from "../../index.ts";
import { termToNTriples } from "../../rdf/index.ts";
import { PROGRAM } from "../built-program.ts";
import { shape, shapefile } from "./file-makers.ts";
import { featuresIn, fileWith, folderWith, transformed } from "./transforming.ts";

const CSV = 'name,lon,lat,seen\n"a ""b""",1.5,2,2021-03-20 10:22\nc,3,4,\n';
const SHAPEFILE = shapefile(
  "roads",
  [["n", "N", 3]],
  [
    [
      shape(3, [
        [0, 0],
        [3, 4],
      ]),
      "7",
    ],
  ],
);

async function loaded(inputs, options) {
  const store = await Store.open(join(folderWith(), "store"), { create: true });
  try {
    const report = await store.load(inputs, options);
    const lines = (await store.export().toArray()).map(
      ({ subject, predicate, object }) => `${[subject, predicate, object].map(termToNTriples).join(" ")} .`,
    );
    return { ...report, lines: lines.sort() };
  } finally {
    await store.close();
  }
}

test("a folder loads as it transforms, and its sidecars are not reported", async () => {
  const folder = folderWith({
    ...SHAPEFILE,
    "towns.csv": CSV,
    "notes.md": "# Notes\n\nAbout these.",
    "package.json": '{"name":"x"}',
  });
  const { lines, ignored, addedGeometries } = await loaded(folder, { sliceBytes: 1 });
  expect(lines).toEqual((await transformed(folder)).lines);
  expect([addedGeometries, ignored]).toEqual([3, [join(folder, "notes.md"), join(folder, "package.json")]]);
});

test("a mapping loads alone, or with data in place of its source", async () => {
  const path = fileWith("towns.csv", CSV);
  const mapping = fileWith("m.ttl", await generateMapping(path));
  const { lines } = await transformed(path);
  expect((await loaded([], { mapping })).lines).toEqual(lines);
  expect((await loaded({ data: CSV }, { mapping })).lines).toEqual(lines);
});

test("a load tells what it skipped and what it assumed", async () => {
  const warnings = [];
  const options = { skipErrors: true, sliceBytes: 1, onWarning: (text) => warnings.push(text) };
  const { skipped } = await loaded({ data: `${CSV}d,x,1,\ne,,,\n`, name: "t.csv" }, options);
  expect(skipped).toEqual([{ source: "t.csv", line: 4, reason: '"x" in column lon is not a coordinate' }]);
  expect(warnings).toEqual(["t.csv, line 5: a coordinate is missing, so the feature has no geometry"]);
});

test("generate_mapping and dump_rdf take the flags of GeoTriples", async () => {
  const folder = folderWith(SHAPEFILE);
  const [shp, mapping] = [join(folder, "roads.shp"), join(folder, "m.ttl")];
  const periplus = (...words) => promisify(execFile)(process.execPath, [PROGRAM, ...words]);
  await periplus("generate_mapping", "-o", mapping, "-b", "http://example.com", "-rml", "-gfeatures", shp);
  const { stdout } = await periplus("dump_rdf", "-rml", "-f", "N-TRIPLE", "-s", "2100", "-sh", shp, mapping);
  const [road] = featuresIn(stdout);
  expect([road.iri, road.wkt]).toEqual([
    "http://example.com/roads/id/1",
    "<http://www.opengis.net/def/crs/EPSG/0/2100> LINESTRING (0 0, 3 4)",
  ]);
  expect(stdout).toContain("#isSimple");
});

test.each([
  "postgresql://db.example/gis?user=me@srv&password=secret&sslrootcert=/etc/ca.pem",
  "postgresql://me:se?cr/et@db.example/gis?sslmode=require",
  "jdbc:postgresql://db.example/gis?ssl=true&password=se@cr/et",
])("%s is named without its secrets", (url) => {
  expect(databaseLabel(url)).toBe("postgresql://db.example/gis");
});
