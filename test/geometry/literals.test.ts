import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CRS84, parseGeometry, plainWkt, serializeGeometry, toGeoJson } from "../../geometry/index.ts";
import { GEO, STRDF } from "../../rdf/index.ts";
import { epsg, problemOf, wkt } from "./calls.ts";

const read = (text, datatype) => plainWkt(parseGeometry(text, datatype));

describe("WKT", () => {
  it.each([
    ["point(1 2)", "POINT(1 2)"],
    ["POINT (1e0 2.)", "POINT(1 2)"],
    ["\n\r\t POINT( +.5\t-2E-1 ) \n", "POINT(0.5 -0.2)"],
    ["POINT Z (1 2 3)", "POINT Z (1 2 3)"],
    ["POINT(1 2 3)", "POINT Z (1 2 3)"],
    ["POINTM(1 2 3)", "POINT M (1 2 3)"],
    ["POINT(1 2 3 4)", "POINT ZM (1 2 3 4)"],
    ["MULTIPOINT(1 2,3 4)", "MULTIPOINT((1 2),(3 4))"],
    ["MULTIPOINT((1 2),(3 4))", "MULTIPOINT((1 2),(3 4))"],
    ["MULTIPOINT(EMPTY,1 2 3)", "MULTIPOINT Z (EMPTY,(1 2 3))"],
    ["LINEARRING(0 0,1 0,0 1,0 0)", "LINESTRING(0 0,1 0,0 1,0 0)"],
    ["POLYGON((0 0,1 1,1 0,0 1,0 0))", "POLYGON((0 0,1 1,1 0,0 1,0 0))"],
    ["polygon z empty", "POLYGON Z EMPTY"],
    ["GEOMETRYCOLLECTION(POINT EMPTY,POINT M(1 2 3))", "GEOMETRYCOLLECTION M (POINT M EMPTY,POINT M (1 2 3))"],
    [`<${CRS84}>POINT(1 2)`, "POINT(1 2)"],
  ])("reads %j", (text, expected) => {
    expect(read(text, GEO.wktLiteral)).toBe(expected);
  });

  it.each([
    "abc",
    "POINT",
    "POINT()",
    "POINT(1)",
    "POINT(1 2",
    "POINT(1 2) x",
    "POINT(1,2)",
    "POINT(1-2)",
    "POINT(1.2.3 4)",
    "POINT(1 2 3 4 5)",
    "POINT(NaN 1)",
    "POINT(1e999 1)",
    "POINT(1e 1)",
    "POINT(. 1)",
    "POINT Z (1 2)",
    "POINT Z (1 2 3 4)",
    "LINESTRING(1 2)",
    "LINESTRING(1 2,3 4 5)",
    "POLYGON((0 0,1 0,1 1,0 1))",
    "POLYGON(EMPTY,(0 0,1 0,1 1,0 0))",
    `<${CRS84} POINT(1 2)`,
  ])("refuses %j", (text) => {
    expect(problemOf(() => wkt(text))).toBe("syntax");
  });

  it("keeps Z and M through an axis swap", () => {
    const geometry = wkt("POINT ZM (50 10 3 4)", 4326);
    expect(plainWkt(geometry)).toBe("POINT ZM (10 50 3 4)");
    expect(serializeGeometry(geometry)).toBe(`<${epsg(4326)}> POINT ZM (50 10 3 4)`);
  });

  it("reads mislabelled coordinates longitude first on request", () => {
    const geometry = parseGeometry(`<${epsg(4326)}> POINT(120 50)`, GEO.wktLiteral, { assumeLonLat: true });
    expect(plainWkt(geometry)).toBe("POINT(120 50)");
  });

  it("rounds every decimal as JavaScript does", () => {
    const digits = (minLength) => fc.string({ unit: fc.constantFrom(..."0123456789"), minLength, maxLength: 24 });
    const decimal = fc.oneof(
      fc.tuple(digits(1), digits(0)).map(([whole, fraction]) => `${whole}.${fraction}`),
      fc.tuple(fc.nat(179), digits(13)).map(([whole, fraction]) => `-${whole}.${fraction}`),
      fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
      // Exactly halfway between two doubles.
      fc.bigInt(2n ** 52n, 2n ** 53n).chain((n) => fc.constantFrom(`${n}.5`, `${2n * n + 1n}`, `${n}.50001`)),
    );
    const x = (text) => Buffer.from(wkt(`POINT(${text} 0)`).wkb).readDoubleLE(5);
    fc.assert(
      fc.property(decimal, (text) => Object.is(x(text), Number(text))),
      { seed: 1, numRuns: 30_000 },
    );
  });
});

describe("stRDF's WKT", () => {
  it.each([
    ["POINT(23 38)", CRS84],
    [`POINT(23 38);${epsg(4326)}`, epsg(4326)],
    [`POINT(23 38); <${epsg(2100)}>`, epsg(2100)],
    ["POINT(23 38);http://example.org/srid/3035", epsg(3035)],
  ])("reads %j with the east-west axis first", (text, crs) => {
    const geometry = parseGeometry(text, STRDF.WKT);
    expect([plainWkt(geometry), geometry.crs]).toEqual(["POINT(23 38)", crs]);
  });
});

describe("GML", () => {
  const ring = (list) => `<LinearRing><posList>${list}</posList></LinearRing>`;
  const segment = (list) => `<LineStringSegment><posList>${list}</posList></LineStringSegment>`;
  const patch = `<PolygonPatch><exterior>${ring("0 0 1 0 0 1 0 0")}</exterior></PolygonPatch>`;

  it.each([
    ['<g:Point xmlns:g="http://www.opengis.net/ont/gml"><g:pos>1 2</g:pos></g:Point>', "POINT(1 2)"],
    ['<Point xmlns="https://www.opengis.net/gml"><posList></posList></Point>', "POINT EMPTY"],
    [
      `<gml:Point srsName="${epsg(4326)}"><gml:name>a</gml:name><gml:pos>2 1 3</gml:pos></gml:Point>`,
      "POINT Z (1 2 3)",
    ],
    ['<Point srsName="urn:ogc:def:crs:EPSG::4326"><coord><X>2</X><Y>1</Y></coord></Point>', "POINT(1 2)"],
    ['<Point srsName="EPSG:4326"><coordinates>1,2</coordinates></Point>', "POINT(1 2)"],
    [
      '<LineString><coordinates cs=" " ts=";" decimal=",">1,5 2; 3 4</coordinates></LineString>',
      "LINESTRING(1.5 2,3 4)",
    ],
    ['<LineString srsDimension="3"><posList>1 2 3 4 5 6</posList></LineString>', "LINESTRING Z (1 2 3,4 5 6)"],
    [`<Curve><segments>${segment("0 0 1 1")}${segment("1 1 2 0")}</segments></Curve>`, "LINESTRING(0 0,1 1,2 0)"],
    [`<Surface><patches>${patch}</patches></Surface>`, "POLYGON((0 0,1 0,0 1,0 0))"],
    [
      `<MultiSurface><surfaceMembers><Surface><patches>${patch}${patch}</patches></Surface></surfaceMembers></MultiSurface>`,
      "MULTIPOLYGON(((0 0,1 0,0 1,0 0)),((0 0,1 0,0 1,0 0)))",
    ],
    [
      "<Envelope><lowerCorner>0 0</lowerCorner><upperCorner>2 1</upperCorner></Envelope>",
      "POLYGON((0 0,2 0,2 1,0 1,0 0))",
    ],
  ])("reads %s", (text, expected) => {
    expect(read(text, GEO.gmlLiteral)).toBe(expected);
  });

  it.each([
    "<Point><pos>1 2</pos>",
    "<Point>1 2</Point>",
    "<Point><pos>1 0x2</pos></Point>",
    "<LineString><posList>1 2 3</posList></LineString>",
    `<Polygon><interior>${ring("0 0 1 0 0 1 0 0")}</interior></Polygon>`,
    "<Curve><segments><Arc><posList>0 0 1 1 2 0</posList></Arc></segments></Curve>",
    '<MultiPoint><pointMember xlink:href="#elsewhere"/></MultiPoint>',
    '<!DOCTYPE Point [<!ENTITY one "1">]><Point><pos>&one; 2</pos></Point>',
  ])("refuses %s", (text) => {
    expect(problemOf(() => read(text, GEO.gmlLiteral))).toBe("syntax");
  });
});

describe("GeoJSON and KML", () => {
  it("gives a height of zero to positions that leave it out", () => {
    const kml = "<LineString><tessellate>1</tessellate><coordinates> 1, 2,3\n4,5 </coordinates></LineString>";
    expect(read(kml, GEO.kmlLiteral)).toBe("LINESTRING Z (1 2 3,4 5 0)");
  });

  it.each([
    "{",
    "[]",
    '{"type":"Point"}',
    '{"type":"Point","coordinates":["1",2]}',
    '{"type":"Polygon","coordinates":[1]}',
  ])("refuses %s", (text) => {
    expect(problemOf(() => read(text, GEO.geoJSONLiteral))).toBe("syntax");
  });

  it("refuses GeoJSON that names a projected CRS", () => {
    const text = '{"type":"Point","coordinates":[1,2],"crs":{"properties":{"name":"EPSG:3857"}}}';
    expect(problemOf(() => read(text, GEO.geoJSONLiteral))).toBe("crs");
  });

  it("writes GeoJSON in CRS84, without M", () => {
    expect(toGeoJson(wkt("POINT M (476000 4205000 7)", 2100))).toEqual({
      type: "Point",
      coordinates: [expect.closeTo(23.72837, 5), expect.closeTo(37.99494, 5)],
    });
  });
});

describe("every datatype", () => {
  const datatypes = [GEO.wktLiteral, GEO.gmlLiteral, GEO.geoJSONLiteral, GEO.kmlLiteral, STRDF.WKT, STRDF.GML];

  function geometryText(ordinates) {
    const number = fc.double({ min: -90, max: 90, noNaN: true });
    const position = fc.array(number, { minLength: ordinates, maxLength: ordinates }).map((all) => all.join(" "));
    const list = (item, minLength = 1) => fc.array(item, { minLength, maxLength: 4 }).map((all) => `(${all})`);
    const ring = fc.array(position, { minLength: 3, maxLength: 6 }).map((all) => `(${all},${all[0]})`);
    const bodies = { POINT: position.map((text) => `(${text})`), LINESTRING: list(position, 2), POLYGON: list(ring) };
    const single = fc.oneof(
      ...Object.entries(bodies).flatMap(([name, body]) => [
        body.map((text) => name + text),
        list(body).map((text) => `MULTI${name}${text}`),
      ]),
    );
    const mixed = fc.tuple(single, list(position)).map(([a, b]) => `GEOMETRYCOLLECTION(${a},MULTIPOINT${b})`);
    return fc.oneof(single, mixed);
  }

  it.each(datatypes)("%s reads back what it writes", (datatype) => {
    const onlyCrs84 = datatype === GEO.geoJSONLiteral || datatype === GEO.kmlLiteral;
    const code = onlyCrs84 ? fc.constant(undefined) : fc.constantFrom(undefined, 4326, 2100, 3035);
    const property = fc.property(fc.oneof(geometryText(2), geometryText(3)), code, (text, crs) => {
      const geometry = { ...wkt(text, crs), datatype };
      const back = parseGeometry(serializeGeometry(geometry), datatype);
      expect([plainWkt(back), back.crs]).toEqual([plainWkt(geometry), geometry.crs]);
    });
    fc.assert(property, { seed: 2, numRuns: 150 });
  });

  it.each(datatypes)("%s has empty geometries, and the empty literal is one", (datatype) => {
    expect(read(" ", datatype)).toBe("GEOMETRYCOLLECTION EMPTY");
    for (const text of ["POINT EMPTY", "LINESTRING EMPTY", "POLYGON EMPTY", "GEOMETRYCOLLECTION EMPTY"]) {
      expect(read(serializeGeometry({ ...wkt(text), datatype }), datatype)).toBe(text);
    }
  });

  it.each([
    [GEO.wktLiteral, "GEOMETRYCOLLECTION(", "POINT(1 2)", ")"],
    [GEO.gmlLiteral, "<MultiGeometry><geometryMember>", "", "</geometryMember></MultiGeometry>"],
    [GEO.kmlLiteral, "<MultiGeometry>", "", "</MultiGeometry>"],
    [GEO.geoJSONLiteral, '{"type":"GeometryCollection","geometries":[', "", "]}"],
  ])("%s bounds nesting", (datatype, open, middle, close) => {
    expect(() => read(open.repeat(5000) + middle + close.repeat(5000), datatype)).toThrow(/nest more than/);
  });

  it("says that DGGS is not supported", () => {
    expect(() => read("CELL (R1)", `${GEO.namespace}dggsLiteral`)).toThrow(/DGGS literals are not supported/);
  });
});
