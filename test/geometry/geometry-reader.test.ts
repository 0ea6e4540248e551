import "jsts/org/locationtech/jts/monkey.js";
import WKTReader from "jsts/org/locationtech/jts/io/WKTReader.js";
import { beforeAll, expect, it } from "vitest";
import { EMPTY_BOX, GeometryReader, indexBox, initGeometry } from "../../geometry/index.ts";
import { GEO } from "../../rdf/index.ts";
import { epsg, randomWkt, wkt } from "./calls.ts";
import { seeded } from "./kernel/seeded.ts";

beforeAll(initGeometry);

const reader = new GeometryReader();
const box = () => [reader.xmin, reader.ymin, reader.xmax, reader.ymax];

/** The text sits among other bytes, as it does in a line of a file. */
function read(text, datatype = GEO.wktLiteral) {
  const bytes = Buffer.from(`1)${text}1 2)>`);
  return reader.read(bytes, 2, bytes.length - 5, datatype);
}

it("gives a point in EPSG:4326 its exact box, longitude first", () => {
  expect(read(`<${epsg(4326)}> POINT(51.5 -0.1)`)).toBe(true);
  expect(reader).toMatchObject({ crs: epsg(4326), type: 1, valid: true, empty: false, problem: undefined });
  expect(box()).toEqual([-0.1, 51.5, -0.1, 51.5]);
});

it.each([
  ["abc", "syntax", /expected a geometry type/],
  ["POINT(1 ", "syntax", /found the end/],
  ["<http://www.opengis.net/def/crs/IAU/2015/49900> POINT(1 2)", "crs", /Unknown CRS/],
  [`<${epsg(99999)}> POINT(1 2)`, "crs", /Unknown CRS/],
])("reports %j and goes on", (text, problem, reason) => {
  expect(read(text)).toBe(false);
  expect(reader).toMatchObject({ problem, reason: expect.stringMatching(reason) });
  expect([read("POINT(1 2)"), reader.problem]).toEqual([true, undefined]);
});

it("keeps a point at latitude 95 under its raw coordinates, and reports it", () => {
  expect([read("POINT(200 95)"), reader.problem, box()]).toEqual([true, "range", [200, 95, 200, 95]]);
});

it.each(["", "POINT EMPTY", `<${epsg(2100)}> MULTIPOLYGON(EMPTY)`])("gives %j the box of empty geometries", (text) => {
  expect([read(text), reader.empty, reader.valid, box()]).toEqual([true, true, true, EMPTY_BOX]);
});

it("reads the other formats too", () => {
  expect(read('{"type":"LineString","coordinates":[[1,2],[3,4]]}', GEO.geoJSONLiteral)).toBe(true);
  expect([reader.type, box()]).toEqual([2, [1, 2, 3, 4]]);
});

it("agrees with parseGeometry and indexBox, also after its buffer grows", () => {
  const random = seeded(1);
  const long = `LINESTRING(${Array.from({ length: 2000 }, () => `${random()} ${random()}`)})`;
  const small = Array.from({ length: 50 }, () => randomWkt(random, [20, 40], 10));
  for (const text of [long, ...small, ...small.map((shape) => `<${epsg(3035)}> ${shape}`)]) {
    read(text);
    expect(reader.wkb.subarray(0, reader.wkbLength).equals(wkt(text).wkb)).toBe(true);
    expect(box()).toEqual(indexBox(wkt(text)));
  }
});

it("judges validity as jsts does, on a grid where rings touch themselves often", () => {
  const random = seeded(2);
  const verdicts = new Set();
  for (let i = 0; i < 4000; i++) {
    const corners = Array.from(
      { length: 3 + (i % 5) },
      () => `${Math.floor(random() * 4)} ${Math.floor(random() * 4)}`,
    );
    const text = i % 7 === 0 ? `LINESTRING(${corners.slice(0, 2)})` : `POLYGON((${corners},${corners[0]}))`;
    read(text);
    expect(reader.valid, text).toBe(new WKTReader().read(text).isValid());
    verdicts.add(reader.valid);
  }
  expect(verdicts.size).toBe(2);
});
