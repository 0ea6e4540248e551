// The parsers that we wrote ourselves take broken input, or refuse it with an error of ours. For a longer run:
// PERIPLUS_SEED=2 PERIPLUS_TRIALS=20 npx vitest run test/fuzzing.test.ts
import { Readable } from "node:stream";
import { Parser } from "n3";
import { beforeAll, expect, test } from "vitest";
import { crsFromWkt, GeometryReader, initGeometry, SpatialIndex } from "../geometry/index.ts";
import { parseQuery } from "../query/syntax/queries.ts";
import { compileRegex } from "../query/xpath-regex.ts";
import { GEO, PeriplusError, parseRdf, termToNTriples } from "../rdf/index.ts";
import { shape, shapefile, workbook } from "./geotriples/file-makers.ts";
import { folderWith, quadsOf, transformed } from "./geotriples/transforming.ts";
import { mutationsOf } from "./mutations.ts";

beforeAll(initGeometry);

async function expectOwnErrors(sample, count, read) {
  await read(Buffer.from(sample));
  let refused = 0;
  for (const bytes of mutationsOf(sample, count)) {
    try {
      await read(bytes);
    } catch (error) {
      expect(error instanceof PeriplusError, `${error.stack}\nfor ${JSON.stringify(bytes.toString("latin1"))}`).toBe(
        true,
      );
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(0);
}

async function quadsIn(bytes, format) {
  const quads = [];
  for await (const batch of parseRdf(Readable.from([bytes]), { format, source: "sample", base: "urn:base:" }))
    quads.push(...batch);
  return quads;
}

test("whatever passes for N-Quads is the same to the n3 package", async () => {
  const sample = '<urn:s> <urn:p\\u00e9> "a\\n\\"b"@en-gb <urn:g> . # note\r\n<urn:s> <urn:p> "1"^^<urn:t> .\n';
  const textOf = ({ subject, predicate, object, graph }) =>
    [subject, predicate, object].map(termToNTriples).join() + graph.value;
  await expectOwnErrors(sample, 3000, async (bytes) => {
    const ours = await quadsIn(bytes, "nq");
    expect(ours.map(textOf)).toEqual(new Parser({ format: "N-Quads" }).parse(bytes.toString()).map(textOf));
  });
});

test.each([
  ["ttl", '@prefix : <urn:x:> . :s :p """a\nb""", ( 1 2.5 ) ; :q [ a :T ] . <rel> :p "x"@en .'],
  ["jsonld", '{"@context": {"p": "urn:p"}, "@graph": [{"@id": "urn:a", "p": ["x]", {"@value": 1}]}, {"p": "\\"}"}]}'],
  [
    "rdfxml",
    `<!DOCTYPE r [<!ENTITY e "urn:e:"><!ENTITY f "&e;&#65;">]><r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
      xmlns="urn:n:"><T r:about="&f;"><p r:parseType="Literal"><b>x</b></p></T></r:RDF>`,
  ],
])("%s", (format, sample) => expectOwnErrors(sample, 400, (bytes) => quadsIn(bytes, format)));

test.each([
  [
    "wktLiteral",
    "<http://www.opengis.net/def/crs/EPSG/0/4326> GEOMETRYCOLLECTION Z (POINT Z (1 2 3), POLYGON Z ((0 0 1,4 0 1,4 4e0 1,0 0 1)))",
  ],
  ["geoJSONLiteral", '{"type":"MultiPolygon","coordinates":[[[[0,0],[4,0],[4,4],[0,0]],[[2,1],[3,1],[3,2],[2,1]]]]}'],
  [
    "kmlLiteral",
    "<MultiGeometry><Point><coordinates>1,2,3</coordinates></Point><LineString><coordinates>0,0 1,1</coordinates></LineString></MultiGeometry>",
  ],
  [
    "gmlLiteral",
    '<g:Polygon xmlns:g="http://www.opengis.net/gml/3.2" srsName="EPSG:2100"><g:exterior><g:LinearRing><g:posList srsDimension="2">0 0 9 0 9 9 0 0</g:posList></g:LinearRing></g:exterior></g:Polygon>',
  ],
])("geo:%s", (datatype, sample) => {
  const reader = new GeometryReader();
  return expectOwnErrors(sample, 2000, (bytes) => {
    if (!reader.read(bytes, 0, bytes.length, GEO.namespace + datatype)) throw new PeriplusError("input", reader.reason);
  });
});

test("a .prj file", () => {
  const sample = `PROJCS["ETRS_1989_UTM_Zone_32N",GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137.0,298.257222101]],
    PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],
    PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",0.9996],UNIT["Meter",1.0]]`;
  return expectOwnErrors(sample, 40, (bytes) => crsFromWkt(bytes.toString()));
});

test("a spatial index", () => {
  const sample = SpatialIndex.build(Float32Array.from({ length: 160 }, (_, at) => at)).toBytes();
  return expectOwnErrors(sample, 1000, (bytes) => SpatialIndex.fromBytes(bytes).search([0, 0, 50, 50]));
});

test("a regular expression", () =>
  expectOwnErrors("^(a|[\\w-[aeiou]]{2,3}?)\\p{Lu}\\1\\i+.$", 2000, (bytes) => {
    if (!compileRegex(bytes.toString(), "ix")) throw new PeriplusError("input", "not a regular expression");
  }));

test("a query", () => {
  const sample = `PREFIX : <urn:> SELECT ?a (COUNT(*) AS ?n) { ?a :p/(:q|^:r)* "\\u00e9"@en, [ :s (1 2) ] .
    OPTIONAL { GRAPH ?g { ?a ?b ?c } FILTER(?c > -1.5 && EXISTS { ?c :p ?a }) } VALUES ?c { UNDEF } } GROUP BY ?a LIMIT 3`;
  return expectOwnErrors(sample, 600, (bytes) => parseQuery(bytes.toString(), {}));
});

const ring = [
  [0, 0],
  [0, 4],
  [4, 4],
  [0, 0],
];
const SHAPEFILE = shapefile(
  "a",
  [
    ["name", "C", 6],
    ["size", "N", 5, 1],
    ["day", "D", 8],
  ],
  [
    [
      shape(5, ring, [
        [1, 2],
        [2, 3],
        [1, 3],
        [1, 2],
      ]),
      "one",
      "1.5",
      "20240301",
    ],
    [shape(5, ring), "two", "2.5", "20240302"],
  ],
);
const FILES = {
  ...SHAPEFILE,
  "b.csv": 'name;lon;lat;day\n"a ""b""\nc";23,5;38,1;2024-03-01\nd;24,25;39,5;2024-03-02\n',
  "c.geojson":
    '{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"a":"]\\""},"geometry":{"type":"Point","coordinates":[1,2]}}]}',
  "d.kml":
    '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><name>a</name><Point><coordinates>1,2</coordinates></Point></Placemark></kml>',
  "e.xlsx": workbook([
    ["name", "lon", "lat"],
    ["a", 1, 2],
  ]),
};

test.each(Object.keys(FILES))("the file %s gives valid RDF, or is refused", (name) =>
  expectOwnErrors(FILES[name], 40, async (bytes) => {
    const folder = folderWith({ ...FILES, [name]: bytes });
    quadsOf((await transformed(`${folder}/${name.replace(/\.(dbf|shx)$/, ".shp")}`)).text);
  }),
);
