import "jsts/org/locationtech/jts/monkey.js";
import WKTReader from "jsts/org/locationtech/jts/io/WKTReader.js";
import { beforeAll, describe, expect, it } from "vitest";
import {
  GEOMETRY_AGGREGATES,
  GEOMETRY_FUNCTIONS,
  geos,
  initGeometry,
  parseGeometry,
  plainWkt,
  serializeGeometry,
} from "../../geometry/index.ts";
import { GEO, GEOF, SF, STRDF, UOM } from "../../rdf/index.ts";
import { epsg, geof, holds, isValid, problemOf, randomWkt, strdf, wkt } from "./calls.ts";
import { seeded } from "./kernel/seeded.ts";

beforeAll(initGeometry);

const box = (x, y, size) =>
  wkt(`POLYGON((${x} ${y},${x + size} ${y},${x + size} ${y + size},${x} ${y + size},${x} ${y}))`);
const BOW_TIE = "POLYGON((0 0,2 2,2 0,0 2,0 0))";
const ODD_GEOMETRIES = [
  "",
  "POINT EMPTY",
  "POLYGON EMPTY",
  "MULTIPOINT(EMPTY,(1 1))",
  "POINT ZM (1 2 3 4)",
  "POINT(200 300)",
  "LINESTRING(1 1,1 1)",
  "POLYGON((0 0,1 1,0 0))",
  BOW_TIE,
  "GEOMETRYCOLLECTION(POINT(5 5),LINESTRING EMPTY,GEOMETRYCOLLECTION(POLYGON((0 0,1 0,0 1,0 0))))",
  `<${epsg(2100)}> LINESTRING(476000 4205000,1e9 1e9)`,
  `<${epsg(2100)}> MULTIPOLYGON(EMPTY,((0 0,1 0,0 1,0 0)))`,
  `<${epsg(2100)}> GEOMETRYCOLLECTION(POINT(1 1),LINESTRING EMPTY,POLYGON EMPTY)`,
];

describe("the table", () => {
  it("has GeoSPARQL's 68 functions but for the 25 of topology, and its six aggregates", () => {
    const count = (table, prefix) => [...table.keys()].filter((iri) => iri.startsWith(prefix)).length;
    expect(count(GEOMETRY_FUNCTIONS, GEOF.namespace)).toBe(68 - 25);
    expect(count(GEOMETRY_AGGREGATES, `${GEOF.namespace}agg`)).toBe(6);
  });

  it.each([...GEOMETRY_FUNCTIONS.values()])("$iri gives its declared type or a GeometryError", (entry) => {
    const samples = { double: 1, integer: 1, string: "", anyURI: /transform/.test(entry.iri) ? epsg(3857) : UOM.metre };
    const jsType =
      { geometry: "object", double: "number", integer: "number", boolean: "boolean" }[entry.result] ?? "string";
    const odd = ODD_GEOMETRIES.map((text) => wkt(text));
    for (const [a, b] of odd.flatMap((first) => odd.map((second) => [first, second]))) {
      problemOf(() => {
        const result = entry.evaluate(a, ...entry.parameters.slice(1).map((type) => samples[type] ?? b));
        expect(typeof result).toBe(jsType);
        expect(result).not.toBeNaN();
        if (entry.result === "geometry") expect(problemOf(() => wkt(plainWkt(result)))).toBeUndefined();
      });
    }
  });

  it("leaves GEOS's heap the same size after many calls, failed ones too", () => {
    const line = wkt(`LINESTRING(${Array.from({ length: 3000 }, (_, i) => `${i / 100} ${Math.sin(i)}`)})`);
    const work = () => {
      geof.boundingCircle(geof.boundary(geof.convexHull(line)));
      geof.distance({ ...line }, wkt("POINT(1 5)"), UOM.degree);
      expect(problemOf(() => geos().read(line.wkb.subarray(0, -8)))).toBe("operation");
    };
    for (let i = 0; i < 30; i++) work();
    const before = geos().heapBytes;
    for (let i = 0; i < 300; i++) work();
    expect(geos().heapBytes).toBe(before);
  });
});

describe("constructions", () => {
  it("agree with jsts on seeded geometries", () => {
    const random = seeded(1);
    const reader = new WKTReader();
    for (let i = 0; i < 150; i++) {
      const [a, b] = [0, 1].map(() => randomWkt(random, [random(), random()], 2));
      const [first, second] = [reader.read(a), reader.read(b)];
      const pairs = [
        ...["intersection", "union", "difference", "symDifference"].map((name) => [
          geof[name](wkt(a), wkt(b)),
          first[name](second),
        ]),
        [geof.convexHull(wkt(a)), first.convexHull()],
        [geof.boundary(wkt(a)), first.getBoundary()],
      ];
      for (const [ours, theirs] of pairs) {
        expect(strdf.area(ours)).toBeCloseTo(theirs.getArea(), 9);
        expect(geof.length(ours, UOM.degree)).toBeCloseTo(theirs.getLength(), 9);
      }
      expect(geof.minX(geof.centroid(wkt(a)))).toBeCloseTo(first.getCentroid().getX(), 9);
      expect(geof.distance(wkt(a), wkt(b), UOM.degree)).toBeCloseTo(first.distance(second), 9);
      expect(geof.isSimple(wkt(a))).toBe(first.isSimple());
      expect(holds("covers", geof.boundingCircle(wkt(a)), wkt(a))).toBe(true);
      expect(holds("covers", geof.concaveHull(wkt(a)), wkt(a))).toBe(true);
    }
  });

  it("repair a self-intersecting ring", () => {
    const result = geof.intersection(wkt(BOW_TIE), box(0, 0, 2));
    expect([isValid(result), strdf.area(result)]).toEqual([true, 2]);
  });

  it("take the first argument's CRS and datatype", () => {
    const point = parseGeometry(`POINT(476000 4205000);${epsg(2100)}`, STRDF.WKT);
    expect(serializeGeometry(geof.intersection(point, box(23, 37, 2)))).toBe(`POINT(476000 4205000);${epsg(2100)}`);
  });

  it("give a flat envelope as a line or a point", () => {
    expect(plainWkt(geof.envelope(wkt("MULTIPOINT(3 1,1 1)")))).toBe("LINESTRING(1 1,3 1)");
    expect(plainWkt(geof.envelope(wkt("POINT(3 1)")))).toBe("POINT(3 1)");
  });

  it("count members from one", () => {
    const points = wkt("MULTIPOINT Z (1 2 3,4 5 6)");
    expect([geof.numGeometries(points), plainWkt(geof.geometryN(points, 2))]).toEqual([2, "POINT Z (4 5 6)"]);
    expect([0, 3].map((n) => problemOf(() => geof.geometryN(points, n)))).toEqual(["operation", "operation"]);
  });
});

describe("properties and conversions", () => {
  it("describe a geometry", () => {
    const line = wkt("LINESTRING ZM (50 10 7 0,51 12 5 1)", 4326);
    const expected = {
      dimension: 1,
      coordinateDimension: 4,
      spatialDimension: 3,
      is3D: true,
      isMeasured: true,
      isEmpty: false,
      geometryType: `${SF.namespace}LineString`,
      getSRID: epsg(4326),
      maxX: 12,
      minY: 50,
      minZ: 5,
      maxZ: 7,
    };
    expect(Object.fromEntries(Object.keys(expected).map((name) => [name, geof[name](line)]))).toEqual(expected);
    expect([strdf.srid(line), strdf.geometryType(line)]).toEqual([4326, "LineString"]);
    expect(problemOf(() => geof.minZ(wkt("POINT M (1 2 3)")))).toBe("operation");
  });

  it("write each format", () => {
    const point = wkt("POINT(50 10)", 4326);
    expect(serializeGeometry(geof.asGeoJSON(point))).toBe('{"type":"Point","coordinates":[10,50]}');
    expect(serializeGeometry(geof.asKML(point))).toContain("<coordinates>10,50</coordinates>");
    expect(serializeGeometry(geof.asGML(point, "3.2.1"))).toMatch(/gml\/3\.2.*<gml:pos>50 10</);
    expect(serializeGeometry(geof.asGML(point, "GML 2.1.2"))).toContain("<gml:coordinates>50,10<");
    expect(geof.transform(geof.asGeoJSON(point), epsg(3857)).datatype).toBe(GEO.wktLiteral);
    expect(() => geof.asDGGS(point, "https://w3id.org/dggs/auspix")).toThrow(/DGGS/);
  });

  it.each([
    [box(0, 0, 4), ["mbbIntersects", "mbbEquals", "mbbWithin", "mbbContains"]],
    [box(1, 1, 1), ["mbbIntersects", "mbbContains"]],
    [box(4, 4, 1), ["mbbIntersects"]],
    [box(5, 5, 1), ["left", "below"]],
    [box(-2, -2, 1), ["right", "above"]],
    [wkt("POINT EMPTY"), []],
  ])("compare boxes, case %#", (other, expected) => {
    const names = ["mbbIntersects", "mbbEquals", "mbbWithin", "mbbContains", "left", "right", "above", "below"];
    expect(names.filter((name) => strdf[name](wkt("LINESTRING(0 0,4 4)"), other))).toEqual(expected);
  });
});

describe("aggregates", () => {
  const aggregate = (iri, ...args) => GEOMETRY_AGGREGATES.get(iri).evaluate(...args);
  const group = [box(0, 0, 2), wkt("POLYGON((1 1,1 3,3 3,3 1,1 1))", 4326), box(1, 1, 2)];

  it.each([
    [`${GEOF.namespace}aggUnion`, 7],
    [`${GEOF.namespace}union`, 7],
    [`${STRDF.namespace}union`, 7],
    [`${STRDF.namespace}intersection`, 1],
    [`${GEOF.namespace}aggBoundingBox`, 9],
    [`${STRDF.namespace}extent`, 9],
    [`${GEOF.namespace}aggConvexHull`, 8],
    [`${GEOF.namespace}aggBoundingCircle`, 4.5 * Math.PI],
  ])("%s has the right area, and none for an empty group", (iri, area) => {
    expect(strdf.area(aggregate(iri, group))).toBeCloseTo(area, 1);
    expect(problemOf(() => aggregate(iri, []))).toBe("operation");
  });

  it("find a centroid and a concave hull", () => {
    const points = ["0 0", "0 1", "0 2", "1 0", "1 1", "1 2", "2 0", "2 1", "3 0", "3 1", "4 0", "4 1", "4 2"].map(
      (xy) => wkt(`POINT(${xy})`),
    );
    expect(plainWkt(aggregate(`${GEOF.namespace}aggCentroid`, points.slice(0, 6)))).toBe("POINT(0.5 1)");
    const areas = [0.3, 1].map((target) => strdf.area(aggregate(`${GEOF.namespace}aggConcaveHull`, points, target)));
    expect(areas[0]).toBeLessThan(8);
    expect(areas[1]).toBe(8);
  });
});
