import { beforeAll, describe, expect, it } from "vitest";
import {
  CRS84,
  canonicalCrs,
  crsFromWkt,
  crsIsGeographic,
  crsNorthFirst,
  indexBox,
  initGeometry,
  sameCoordinates,
  transformGeometry,
  UNBOUNDED_BOX,
} from "../../geometry/index.ts";
import { boxesMeet, epsg, geof, holds, problemOf, randomWkt, wkt } from "./calls.ts";
import { seeded } from "./kernel/seeded.ts";

beforeAll(initGeometry);

const xy = (point) => [geof.minX(point), geof.minY(point)];

describe("the registry", () => {
  it.each([
    ["https://www.opengis.net/def/crs/EPSG/0/2100", epsg(2100)],
    ["http://www.opengis.net/def/crs/EPSG/4326", epsg(4326)],
    ["urn:ogc:def:crs:EPSG::2100", epsg(2100)],
    ["urn:x-ogc:def:crs:EPSG:6.6:2100", epsg(2100)],
    ["epsg:2100", epsg(2100)],
    ["urn:ogc:def:crs:OGC:1.3:CRS84", CRS84],
    ["https://www.opengis.net/def/crs/OGC/0/CRS84", CRS84],
  ])("knows the spelling %s", (name, iri) => {
    expect(canonicalCrs(name)).toBe(iri);
  });

  it("knows each system's axis order and kind", () => {
    const northFirst = [4326, 4258, 4979, 2180, 3035, 31467, 2193, 32661];
    const eastFirst = [2100, 3857, 27700, 28992, 32633, 3031, 2263, 7415];
    expect([...northFirst, ...eastFirst].filter((code) => crsNorthFirst(epsg(code)))).toEqual(northFirst);
    expect([CRS84, epsg(4267), epsg(3857)].map(crsIsGeographic)).toEqual([true, true, false]);
    expect([4326, 4258, 4267, 3857].map((code) => sameCoordinates(CRS84, epsg(code)))).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });

  it("relates geometries on a local grid, but cannot place them", () => {
    const point = wkt("POINT(1 2)", 5800);
    expect([indexBox(point), problemOf(() => geof.transform(point, CRS84))]).toEqual([UNBOUNDED_BOX, "crs"]);
  });
});

describe("transformations", () => {
  it("takes the Greek Grid to CRS84", () => {
    const point = geof.transform(wkt("POINT Z (476000 4205000 9)", 2100), CRS84);
    expect([...xy(point), geof.minZ(point)]).toEqual([expect.closeTo(23.72837, 5), expect.closeTo(37.99494, 5), 9]);
  });

  it("reads grads from the meridian of Paris", () => {
    expect(xy(geof.transform(wkt("POINT(50 10)", 4807), CRS84))).toEqual([
      expect.closeTo(11.337, 2),
      expect.closeTo(45, 2),
    ]);
  });

  it("refuses a place that the target cannot show", () => {
    expect(problemOf(() => geof.transform(wkt("POINT(0 90)"), epsg(3857)))).toBe("range");
    expect(problemOf(() => geof.transform(wkt("POINT(0 95)"), epsg(3035)))).toBe("range");
  });

  it("follows a long edge instead of cutting across", () => {
    const band = transformGeometry(wkt("POLYGON((-20 50,40 50,40 60,-20 60,-20 50))"), epsg(3035));
    const inside = (text) => holds("contains", band, transformGeometry(wkt(text), epsg(3035)));
    expect(["POINT(10 50.001)", "POINT(10 60.001)"].map(inside)).toEqual([true, false]);
  });

  it("closes a polygon round the pole and cuts it at the antimeridian", () => {
    const cap = transformGeometry(wkt("POLYGON((-1e6 -1e6,-1e6 1e6,1e6 1e6,1e6 -1e6,-1e6 -1e6))", 3031), CRS84);
    const places = ["POINT(0 -89.9)", "POINT(179.9 -85)", "POINT(-179.9 -85)", "POINT(0 -70)"];
    expect(places.map((text) => holds("contains", cap, wkt(text)))).toEqual([true, true, true, false]);
  });

  it.each([2100, 3035, 3857, 27700, 2154, 3413])("lets a box round the world hold a point in EPSG:%d", (code) => {
    const world = wkt("POLYGON((-180 -90,180 -90,180 90,-180 90,-180 -90))");
    const point = geof.transform(wkt("POINT(10 50)"), epsg(code));
    expect(holds("within", point, transformGeometry(world, epsg(code)))).toBe(true);
  });
});

describe("a geometry that the first one's projection cannot represent", () => {
  const far = ["POINT(114 0)", "POLYGON((100 -5,130 -5,130 5,100 5,100 -5))"].map((text) => wkt(text));
  const square = wkt("POLYGON((460000 4190000,470000 4190000,470000 4200000,460000 4200000,460000 4190000))", 2100);

  it("is related to it in CRS84", () => {
    for (const other of far) {
      expect(problemOf(() => transformGeometry(other, epsg(2100)))).toBe("range");
      expect([geof.sfDisjoint(square, other), geof.sfIntersects(square, other)]).toEqual([true, false]);
    }
    expect(geof.relate(square, far[0], "FF2FF10F2")).toBe(true);
  });

  it("has nothing in common with it, and takes nothing away", () => {
    for (const other of far) {
      expect(geof.isEmpty(geof.intersection(square, other))).toBe(true);
      expect(geof.sfEquals(geof.difference(square, other), square)).toBe(true);
      expect(problemOf(() => geof.union(square, other))).toBe("range");
    }
  });
});

describe("index boxes", () => {
  it.each([
    [2100, [24, 38]],
    [3035, [10, 60]],
    [3857, [170, 70]],
    [3031, [0, -88]],
    [3413, [180, 80]],
    [3460, [179.5, -17]],
    [4267, [-100, 40]],
    [4807, [2, 47]],
  ])("meet whenever geometries in EPSG:%d and CRS84 intersect", (code, centre) => {
    const random = seeded(code);
    let meetings = 0;
    for (let i = 0; i < 60; i++) {
      const size = 10 ** (random() * 3.5 - 3);
      const shape = geof.transform(wkt(randomWkt(random, centre, size)), epsg(code));
      // A vertex of either form of the shape is the hardest case: it only just touches.
      const image = transformGeometry(shape, CRS84);
      const others = [wkt(randomWkt(random, centre, size)), geof.boundary(image), geof.envelope(image)];
      for (const other of others.filter((one) => !geof.isEmpty(one))) {
        if (!holds("intersects", other, image) && !holds("intersects", shape, transformGeometry(other, shape.crs)))
          continue;
        meetings++;
        expect(boxesMeet(indexBox(shape), indexBox(other))).toBe(true);
      }
      const [outer, inner] = [indexBox(shape), ["minX", "minY", "maxX", "maxY"].map((name) => geof[name](image))];
      expect([outer[0] <= inner[0], outer[1] <= inner[1], outer[2] >= inner[2], outer[3] >= inner[3]]).not.toContain(
        false,
      );
    }
    expect(meetings).toBeGreaterThan(60);
  });

  it("hold the geodesic between two vertices", () => {
    expect(indexBox(wkt("LINESTRING(-60 60,60 60)"))).toEqual([-60, 60, 60, expect.closeTo(73.898, 3)]);
  });

  it("are unbounded for coordinates that are nowhere on the Earth", () => {
    expect(indexBox(wkt("POINT(1e9 1e9)", 2100))).toEqual(UNBOUNDED_BOX);
  });
});

describe(".prj files", () => {
  const geographic = (datum, ellipsoid) =>
    `GEOGCS["GCS",DATUM["${datum}",SPHEROID["s",${ellipsoid}]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`;
  const greek = (meridian) =>
    `PROJCS["Any name",${geographic("D_GGRS_1987", "6378137.0,298.257222101")},PROJECTION["Transverse_Mercator"],` +
    `PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",${meridian}],` +
    'PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]';

  it("identifies a system by its datum and parameters", () => {
    expect(crsFromWkt(geographic("D_WGS_1984", "6378137.0,298.257223563")).crs).toBe(epsg(4326));
    expect(crsFromWkt(greek(24)).crs).toBe(epsg(2100));
  });

  it("shifts the datum of a system that has no code", () => {
    const { crs, toCrs84 } = crsFromWkt(greek(24.5));
    expect([crs, ...toCrs84(476000, 4205000)]).toEqual([
      undefined,
      expect.closeTo(24.22837, 4),
      expect.closeTo(37.99494, 4),
    ]);
  });

  it.each(["", "not a CRS", 'LOCAL_CS["Site",UNIT["Meter",1]]'])("refuses %j", (text) => {
    expect(problemOf(() => crsFromWkt(text))).toBe("crs");
  });
});
