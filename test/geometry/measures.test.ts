import geographiclib from "geographiclib-geodesic";
import { beforeAll, describe, expect, it } from "vitest";
import { CRS84, indexBox, initGeometry, reachOf, toGeoJson } from "../../geometry/index.ts";
import { UOM } from "../../rdf/index.ts";
import { boxesMeet, epsg, geof, holds, isValid, problemOf, randomWkt, relativeError, wkt } from "./calls.ts";
import { seeded } from "./kernel/seeded.ts";

beforeAll(initGeometry);

const qudt = (name) => `http://qudt.org/vocab/unit/${name}`;
const SQUARE = "POLYGON((10 50,11 50,11 51,10 51,10 50))";
const EARTH_AREA = 510_065_621.724e6;

describe("distance", () => {
  it("is the same from London to Paris however the CRS is written", () => {
    const paris = [
      wkt("POINT(2.3522 48.8566)"),
      wkt(`<${CRS84}> POINT(2.3522 48.8566)`),
      wkt("POINT(48.8566 2.3522)", 4326),
    ];
    for (const point of [...paris, geof.transform(paris[0], epsg(2154))]) {
      expect(geof.metricDistance(point, wkt("POINT(-0.1276 51.5072)"))).toBeCloseTo(343_896.9, 1);
    }
  });

  it("agrees with GeographicLib between near points", () => {
    const random = seeded(1);
    for (let i = 0; i < 500; i++) {
      const [lon, lat, metres] = [random() * 360 - 180, random() * 180 - 90, 10 ** (random() * 5)];
      const { lon2, lat2 } = geographiclib.Geodesic.WGS84.Direct(lat, lon, random() * 360, metres);
      expect(geof.metricDistance(wkt(`POINT(${lon} ${lat})`), wkt(`POINT(${lon2} ${lat2})`))).toBeCloseTo(metres, 4);
    }
  });

  it("goes to a polygon's nearest edge, and is zero inside it but not in a hole", () => {
    expect(relativeError(geof.metricDistance(wkt("POINT(12 50.5)"), wkt(SQUARE)), 70_947)).toBeLessThan(1e-3);
    const ring = wkt("POLYGON((0 0,9 0,9 9,0 9,0 0),(4 4,5 4,5 5,4 5,4 4))");
    expect(geof.metricDistance(ring, wkt("POINT(1 1)"))).toBe(0);
    expect(geof.metricDistance(ring, wkt("POINT(4.5 4.5)"))).toBeGreaterThan(55_000);
  });

  it("crosses the antimeridian, and so does its reach", () => {
    const [east, west] = [wkt("POINT(179.99 -16.5)"), wkt("POINT(-179.99 -16.5)")];
    expect(geof.metricDistance(east, west)).toBeCloseTo(2135.3, 1);
    expect(reachOf(indexBox(east), 3000, UOM.metre).map((box) => boxesMeet(box, indexBox(west)))).toEqual([
      false,
      true,
    ]);
  });

  it("is zero inside a polygon across the antimeridian or round a pole", () => {
    expect(geof.metricDistance(wkt("POLYGON((179 0,-179 0,-179 2,179 2,179 0))"), wkt("POINT(179.5 1)"))).toBe(0);
    expect(geof.metricDistance(wkt("POLYGON((0 80,120 80,-120 80,0 80))"), wkt("POINT(33 89)"))).toBe(0);
    expect(geof.metricDistance(wkt("POLYGON((0 -80,120 -80,-120 -80,0 -80))"), wkt("POINT(33 -89)"))).toBe(0);
  });

  it("is not zero on the meridian of an edge, outside the polygon", () => {
    for (let x = -175; x < 175; x += 5) {
      const polygon = wkt(`POLYGON((${x} 45,${x} 46,${x + 1} 46,${x + 1} 44,${x} 45))`);
      expect(geof.metricDistance(wkt(`POINT(${x} 44.5)`), polygon)).toBeCloseTo(32_600, -3);
      expect(geof.metricDistance(wkt(`POINT(${x} 46.5)`), polygon)).toBeCloseTo(55_600, -3);
    }
  });

  it.each([UOM.metre, UOM.degree])("is always zero where the parts of an invalid area overlap, in %s", (unit) => {
    const area = wkt("MULTIPOLYGON(((0 0,4 0,4 4,0 4,0 0)),((1 1,3 1,3 3,1 3,1 1)))");
    expect([1, 2, 3, 4].map(() => geof.distance(area, wkt("POINT(2 2)"), unit))).toEqual([0, 0, 0, 0]);
  });

  it.each(["POLYGON((3 4,3 4,3 4,3 4))", "LINESTRING(3 4,3 4)", "MULTILINESTRING((3 4,3 4),(9 9,8 8))"])(
    "goes to the point that a path of %s has collapsed to",
    (text) => expect(geof.distance(wkt("POINT(0 0)"), wkt(text), UOM.degree)).toBe(5),
  );

  it.each([350, -370, 710, 36_350])("reaches the longitude %d from -10", (longitude) => {
    const [near, far] = [indexBox(wkt("POINT(-10 5)")), indexBox(wkt(`POINT(${longitude} 5)`))];
    expect(reachOf(near, 1, UOM.metre, far).some((box) => boxesMeet(box, far))).toBe(true);
    expect(reachOf(far, 1, UOM.metre, near).some((box) => boxesMeet(box, near))).toBe(true);
  });

  it("takes OGC and QUDT units, and is planar in angles", () => {
    const [a, b] = [wkt("POINT(0 0)"), wkt("LINESTRING(3 4,5 9)")];
    expect(geof.distance(a, b, qudt("KiloM"))).toBeCloseTo(geof.distance(a, b, UOM.metre) / 1000, 9);
    expect(geof.distance(a, b, UOM.degree)).toBe(5);
    expect(geof.distance(a, b, UOM.radian)).toBeCloseTo((5 * Math.PI) / 180, 12);
  });

  it("is an error for a bad unit, an empty geometry or an impossible latitude", () => {
    const origin = wkt("POINT(0 0)");
    expect(problemOf(() => geof.distance(origin, origin, "http://example.org/cubit"))).toBe("operation");
    expect(problemOf(() => geof.distance(origin, origin, qudt("HA")))).toBe("operation");
    expect(problemOf(() => geof.metricDistance(origin, wkt("POINT EMPTY")))).toBe("operation");
    expect(problemOf(() => geof.metricDistance(origin, wkt("POINT(0 95)")))).toBe("range");
  });

  it.each([UOM.metre, UOM.degree])("never exceeds the reach of an index box, in %s", (unit) => {
    const random = seeded(2);
    for (let i = 0; i < 1500; i++) {
      const centre = [i % 3 === 0 ? 180 : random() * 360 - 180, random() * 170 - 85];
      const size = 10 ** (random() * 3.6 - 2);
      const [a, other] = [0, 1].map(() => wkt(randomWkt(random, [centre[0] + random() * size, centre[1]], size)));
      const b = i % 5 === 0 ? geof.transform(other, epsg(3857)) : other;
      const distance = geof.distance(a, b, unit);
      expect(reachOf(indexBox(a), distance, unit).some((box) => boxesMeet(box, indexBox(b)))).toBe(true);
      expect(reachOf(indexBox(b), distance, unit).some((box) => boxesMeet(box, indexBox(a)))).toBe(true);
    }
  });
});

describe("area and length", () => {
  it("are geodesic in any CRS and unit", () => {
    for (const square of [wkt(SQUARE), geof.transform(wkt(SQUARE), epsg(3857))]) {
      expect(geof.metricArea(square) / 1e6).toBeCloseTo(7892.06, 1);
      expect(geof.area(square, qudt("HA")) / 100).toBeCloseTo(7892.06, 1);
      expect(geof.area(square, `${UOM.namespace}kilometre`)).toBeCloseTo(7892.06, 1);
      expect(geof.perimeter(square, UOM.degree)).toBeCloseTo(4, 9);
    }
    expect(geof.metricLength(wkt("LINESTRING(179.5 0,-179.5 0)"))).toBeCloseTo(111_319.49, 2);
    expect(geof.metricArea(wkt("LINESTRING(0 0,1 1,1 0)"))).toBe(0);
  });

  it("add up to the Earth for a shape and the rest of the world", () => {
    const world = wkt("POLYGON((-180 -90,180 -90,180 90,-180 90,-180 -90))");
    for (const [text, inside] of [
      ["POLYGON((178 -18,180 -18,180 -16,178 -16,178 -18))", "POINT(179 -17)"],
      [
        "MULTIPOLYGON(((170 60,180 60,180 70,170 70,170 60)),((-180 60,-170 60,-170 70,-180 70,-180 60)))",
        "POINT(175 65)",
      ],
      ["POLYGON((-180 -90,180 -90,180 -70,-180 -70,-180 -90))", "POINT(10 -75)"],
      ["POLYGON((-180 90,180 90,180 70,-180 70,-180 90))", "POINT(10 75)"],
    ]) {
      const rest = geof.difference(world, wkt(text));
      expect(relativeError(geof.metricArea(rest) + geof.metricArea(wkt(text)), EARTH_AREA), text).toBeLessThan(1e-9);
      expect(geof.metricDistance(rest, wkt(inside)), text).toBeGreaterThan(50_000);
      expect(geof.metricDistance(wkt(text), wkt("POINT(10 0)")), text).toBeGreaterThan(5e6);
    }
  });

  it("are those of a spherical cap for a buffer wider than a hemisphere", () => {
    for (const centre of ["POINT(0 0)", "POINT(100 40)", "POINT(0 90)"]) {
      for (const metres of [11e6, 15e6]) {
        const cap = (EARTH_AREA * (1 - Math.cos(metres / 6_371_007))) / 2;
        expect(relativeError(geof.metricArea(geof.metricBuffer(wkt(centre), metres)), cap), centre).toBeLessThan(0.005);
      }
    }
  });

  it("are the same whether a ring steps across the antimeridian on it or beside it", () => {
    const stepped = wkt("POLYGON((179 0,180 0,-180 0,-179 0,-179 1,-180 1,180 1,179 1,179 0))");
    const plain = wkt("POLYGON((179 0,-179 0,-179 1,179 1,179 0))");
    expect(relativeError(geof.metricArea(stepped), geof.metricArea(plain))).toBeLessThan(1e-3);
  });

  it("take a latitude that overshoots a pole by a rounding error for the pole", () => {
    const cap = (x, y) => wkt(`POLYGON((-180 -70,-180 ${y},${x} ${y},${x} -70,60 -70,-60 -70,-180 -70))`);
    const [exact, rounded] = [cap(180, -90), cap(180.00000000000006, -90.00000000000003)];
    const measures = [
      geof.metricArea,
      geof.metricPerimeter,
      (one) => geof.metricDistance(one, wkt("POINT(23.73 37.98)")),
      (one) => geof.maxX(geof.transform(one, epsg(3031))),
    ];
    for (const measure of measures) expect(relativeError(measure(rounded), measure(exact))).toBeLessThan(1e-9);
    expect(geof.metricDistance(rounded, wkt("POINT(0 -85)"))).toBe(0);
    expect(problemOf(() => geof.metricArea(cap(180, -90.001)))).toBe("range");
  });

  it("cover the whole Earth for a box round the world", () => {
    const band = (south) => geof.metricArea(wkt(`POLYGON((-180 ${south},180 ${south},180 90,-180 90,-180 ${south}))`));
    expect(relativeError(band(-90), EARTH_AREA)).toBeLessThan(1e-6);
    expect(relativeError(band(0), EARTH_AREA / 2)).toBeLessThan(1e-6);
  });
});

describe("buffers", () => {
  /** Distances follow great circles and buffers follow the map, so the two agree only along short edges. */
  function withShortEdges(text) {
    if (/POINT/.test(text)) return wkt(text);
    const split = (_, x, y, nextX, nextY) =>
      Array.from({ length: 400 }, (_, i) => {
        const eastward = ((nextX - x + 540) % 360) - 180;
        return `${((Number(x) + (eastward * i) / 400 + 540) % 360) - 180} ${Number(y) + ((nextY - y) * i) / 400}`;
      }).join();
    return wkt(text.replace(/(-?\d+) (-?\d+)(?=,(-?\d+) (-?\d+))/g, split));
  }

  it.each([0.5, 10, 5000])("by %d m cover the geometry, however long its edges", (metres) => {
    const texts = [
      SQUARE,
      "MULTILINESTRING((10 60,12 60),(11 59,11 61))",
      "POLYGON((-109 37,-102 37,-102 41,-109 41,-109 37))",
    ];
    for (const geometry of texts.flatMap((text) => [wkt(text), geof.transform(wkt(text), epsg(3857))])) {
      expect(holds("contains", geof.metricBuffer(geometry, metres), geometry)).toBe(true);
    }
  });

  it("of one metre is an ordinary polygon two metres across", () => {
    const point = wkt("POINT(23.7 38)");
    const disc = geof.buffer(point, 1, UOM.metre);
    const across = wkt(`LINESTRING(${geof.minX(disc)} 38,${geof.maxX(disc)} 38)`);
    expect([toGeoJson(disc).type, holds("contains", disc, point)]).toEqual(["Polygon", true]);
    expect(geof.metricLength(across)).toBeCloseTo(2, 4);
  });

  it.each([
    ["POINT(179.99 -16.5)", 3000],
    ["POINT(0 90)", 100_000],
    ["POINT(40 -89.5)", 100_000],
    ["POINT(100 20)", 3_000_000],
    ["POINT(10 0)", 15_000_000],
    ["LINESTRING(170 60,-120 50,-70 -40)", 20_000],
    ["LINESTRING(0 80,179 80)", 200_000],
    ["MULTIPOINT(0 0,90 45,-179.9 -30)", 50_000],
    ["POLYGON((170 -10,-170 -10,-170 10,170 10,170 -10))", 10_000],
    ["POLYGON((0 70,120 70,-120 70,0 70))", 10_000],
  ])("of %s by %d m has its outline at that distance", (text, metres) => {
    const geometry = withShortEdges(text);
    const buffer = geof.metricBuffer(geometry, metres);
    const vertices = JSON.stringify(toGeoJson(buffer).coordinates)
      .match(/[^[\],]+,[^[\],]+/g)
      .map((pair) => pair.split(","));
    const outline = vertices.filter(([x, y]) => Math.abs(x) < 180 && Math.abs(y) < 90);
    // On the map, a ring that jumps at the antimeridian also covers the far side of the Earth.
    const points = outline
      .map(([x, y]) => wkt(`POINT(${x} ${y})`))
      .filter((point) => !holds("intersects", geometry, point));
    const ratios = points.map((point) => geof.metricDistance(geometry, point) / metres);
    expect(isValid(buffer)).toBe(true);
    expect(holds("intersects", buffer, wkt(`POINT(${/[-\d.]+ [-\d.]+/.exec(text)})`))).toBe(true);
    expect(Math.max(...ratios)).toBeLessThan(1.001);
    // The middle of an edge of a 32-gon is 0.5% nearer than its corners.
    expect(Math.min(...ratios)).toBeGreaterThan(0.994);
  });

  it("of no width are the repaired polygons", () => {
    expect(geof.sfEquals(geof.metricBuffer(wkt(SQUARE), 0), wkt(SQUARE))).toBe(true);
    const bowTie = geof.metricBuffer(wkt("POLYGON((0 0,2 2,2 0,0 2,0 0))"), 0);
    expect(geof.sfEquals(bowTie, wkt("MULTIPOLYGON(((0 0,1 1,0 2,0 0)),((2 0,2 2,1 1,2 0)))"))).toBe(true);
    expect(geof.isEmpty(geof.metricBuffer(wkt("LINESTRING(0 0,1 1)"), 0))).toBe(true);
  });

  it("cover a polygon that overshoots the map by a rounding error", () => {
    const island = wkt("POLYGON((179 -17,180.00000000000014 -17,180.00000000000014 -16,179 -16,179 -17))");
    expect(geof.sfContains(geof.metricBuffer(island, 10_000), island)).toBe(true);
  });

  it("are in metres on the ground in a projected CRS", () => {
    const disc = geof.metricBuffer(geof.transform(wkt("POINT(10 60)"), epsg(3857)), 1000);
    expect(disc.crs).toBe(epsg(3857));
    expect(relativeError(geof.maxX(disc) - geof.minX(disc), 4000)).toBeLessThan(0.005);
  });

  it("shrink polygons by a negative radius, and are planar in degrees", () => {
    for (const polygon of [wkt(SQUARE), withShortEdges("POLYGON((0 40,20 40,20 50,0 50,0 40))")]) {
      const gap = geof.metricDistance(geof.boundary(polygon), geof.metricBuffer(polygon, -5000));
      expect(relativeError(gap, 5000)).toBeLessThan(0.01);
    }
    expect(geof.isEmpty(geof.metricBuffer(wkt("POINT(1 2)"), -1))).toBe(true);
    expect(geof.maxY(geof.buffer(wkt(SQUARE), 2, UOM.degree))).toBe(53);
  });
});
