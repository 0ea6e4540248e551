import { createReadStream, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { generateMapping, transform } from "../../library/transform.ts";
import { parseRdf } from "../../rdf/index.ts";
import { shape, shapefile } from "./file-makers.ts";
import { featuresOf, fileWith, folderWith, quadsOf, transformed } from "./transforming.ts";

const PREFIXES = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix rml: <http://semweb.mmlab.be/ns/rml#> .
  @prefix ql: <http://semweb.mmlab.be/ns/ql#> . @prefix rrx: <http://www.w3.org/ns/r2rml-ext#> .
  @prefix rrxf: <http://www.w3.org/ns/r2rml-ext/functions/def/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
  @prefix : <x:> .\n`;
const TOWNS = "name;lon;lat;seen\nA/1;1,5;2;03.04.2021\nB 2;3;4;\nC;5;6;05.06.2021\n";

const source = (file, formulation, iterator = "") =>
  `rml:logicalSource [ rml:source "${file}"; rml:referenceFormulation ql:${formulation}; rml:iterator "${iterator}" ]`;
const subject = (template) => `rr:subjectMap [ rr:template "x:${template}" ]`;
const has = (predicate, object) => `rr:predicateObjectMap [ rr:predicate :${predicate}; rr:objectMap [ ${object} ] ]`;
const call = (name, ...values) =>
  `rrx:function rrxf:${name}; rrx:argumentMap ( ${values.map((value) => `[ ${value} ]`).join(" ")} )`;

async function statements(mapping, files, inputs = [], options = {}) {
  const folder = folderWith({ ...files, "m.ttl": PREFIXES + mapping });
  const { text } = await transformed(
    inputs.map((name) => join(folder, name)),
    { mapping: join(folder, "m.ttl"), ...options },
  );
  return quadsOf(text)
    .map(({ subject, predicate, object }) =>
      [subject, predicate, object].map(({ value }) => value.replace(/^x:/, "")).join(" "),
    )
    .sort();
}

describe("a generated mapping", () => {
  test("gives the same triples when it is saved, and others when it is edited", async () => {
    const path = fileWith("towns.csv", TOWNS);
    const options = { toCrs: "EPSG:3857", geometryProperties: true };
    const turtle = await generateMapping(path, options);
    const mapping = fileWith("m.ttl", turtle);
    const { lines } = await transformed(path, options);
    expect(lines.filter((line) => line.includes("#isEmpty"))).toHaveLength(3);
    expect((await transformed([], { mapping })).lines).toEqual(lines);
    writeFileSync(mapping, turtle.replace("onto:seen", "onto:visited"));
    expect((await featuresOf(fileWith("other.csv", TOWNS), { mapping }))[0].visited).toBe("2021-04-03");
  });

  test("numbers on through several inputs", async () => {
    const [a, b] = [fileWith("a.csv", TOWNS), fileWith("b.csv", TOWNS)];
    const rows = await featuresOf([a, b], { mapping: fileWith("m.ttl", await generateMapping(a)) });
    expect(rows.map(({ iri }) => iri.at(-1)).join("")).toBe("123456");
  });
});

describe("GeoTriples' mappings", () => {
  test("read the given file, trim but do not encode, and leave out empty values", async () => {
    const mapping = `:m ${source("C:\\\\\\\\Users\\\\\\\\them\\\\\\\\t.csv", "CSV")}; ${subject("{NAME}-{GeoTriplesID}-{zone}")};
      ${has("seen", 'rml:reference "seen"; rr:datatype xsd:datetime')} .`;
    expect(await statements(mapping, { "towns.csv": TOWNS }, ["towns.csv"], { variables: { zone: "z" } })).toEqual([
      "A/1-1-z seen 2021-04-03T00:00:00",
      "C-3-z seen 2021-06-05T00:00:00",
    ]);
  });

  test("in R2RML read a shapefile, with its geometry table and the older form of functions", async () => {
    const files = shapefile(
      "ways",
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
    const mapping = `:f rr:logicalTable [ rr:tableName "\`roads\`" ]; ${subject("f{`gid`}")}; ${has("n", 'rr:column "`n`"')};
        ${has("g", 'rr:parentTriplesMap :g; rr:joinCondition [ rr:child "gid"; rr:parent "gid" ]')} .
      :g rr:logicalTable [ rr:tableName "roads_geometry" ]; ${subject("g{gid}")}; ${has("wkt", 'rr:column "`asWKT`"')};
        ${has("length", 'rrx:transformation [ rrx:function rrxf:length; rrx:argumentMap [ rr:column "`the_geom`" ] ]')} .`;
    expect(await statements(mapping, files, ["ways.shp"])).toEqual([
      "f1 g g1",
      "f1 n 7",
      "g1 length 5",
      "g1 wkt LINESTRING (0 0, 3 4)",
    ]);
  });

  test("nest functions and take GeoJSON geometries", async () => {
    const json = JSON.stringify({
      features: [
        {
          id: 1,
          geometry: {
            type: "Polygon",
            coordinates: [
              [
                [0, 0],
                [4, 0],
                [4, 2],
                [0, 2],
                [0, 0],
              ],
            ],
          },
        },
      ],
    });
    const sum = call("add", call("area", 'rml:reference "geometry"'), call("centroidx", 'rml:reference "$.geometry"'));
    const mapping = `:m ${source("t.json", "JSONPath", "$.features[*]")}; ${subject("{id}")}; ${has("sum", sum)} .`;
    expect(await statements(mapping, { "t.json": json })).toEqual(["1 sum 10"]);
  });

  test("link XML elements to their children, and read GML in them", async () => {
    const xml = `<a:r xmlns:a="x:" xmlns:gml="http://www.opengis.net/gml"><a:f n="p"/><a:f n="q"><a:at>
      <gml:Point srsName="urn:ogc:def:crs:EPSG::4326"><gml:pos>2 1</gml:pos></gml:Point></a:at></a:f></a:r>`;
    const mapping = `:f ${source("t.xml", "XPath", "/a:r/a:f")}; ${subject("{@n}")}; ${has("id", 'rr:template "x:{a:at/GeoTriplesID}"')};
        ${has("at", "rr:parentTriplesMap :g; rr:joinCondition [ rr:childTriplesMap :g ]")} .
      :g ${source("t.xml", "XPath", "/a:r/a:f/a:at")}; ${subject("{GeoTriplesID}")}; ${has("of", 'rml:reference "../@n"')};
        ${has("wkt", call("asWKT", 'rml:reference "*"'))} .`;
    expect(await statements(mapping, { "t.xml": xml })).toEqual(["4 of q", "4 wkt POINT (1 2)", "q at 4", "q id 4"]);
  });
});

describe("a join", () => {
  const files = {
    "points.csv": "id,n,wkt\np,1,POINT(1 1)\nq,2.0,POINT(5 5)\nr,2,POINT(9 5)\n",
    "zones.csv": 'id,n,wkt\nA,2,"POLYGON((0 0,6 0,6 6,0 6,0 0))"\nB,3,"POLYGON((4 4,7 4,7 7,4 7,4 4))"\n',
  };
  const [wkt, n] = ['rml:reference "wkt"', 'rml:reference "n"'];
  const parent = (reference) => `${reference}; rrx:triplesMap :zone`;

  test.each([
    [[call("within", wkt, parent(wkt))], "pA qA qB"],
    [[call("contains", parent(wkt), wkt)], "pA qA qB"],
    [[call("disjoint", wkt, wkt)], "pB rA rB"],
    [[call("greaterThan", "rr:constant 2", call("distance", wkt, parent(wkt)))], "pA qA qB rB"],
    [[call("equi", n, parent(n))], "qA rA"],
    [['rr:child "n"; rr:parent "n"'], "rA"],
    [[call("equi", n, parent(n)), call("intersects", wkt, parent(wkt))], "qA"],
    [[call("greaterThan", n, parent(n))], "qA rA"],
  ])("on %s gives its pairs, in slices or whole", async (conditions, pairs) => {
    const link = `rr:parentTriplesMap :zone; ${conditions.map((condition) => `rr:joinCondition [ ${condition} ]`).join("; ")}`;
    const mapping = `:point ${source("points.csv", "CSV")}; ${subject("{id}")}; ${has("in", link)} .
      :zone ${source("zones.csv", "CSV")}; ${subject("{id}")} .`;
    for (const sliceBytes of [1, 1000]) {
      expect((await statements(mapping, files, [], { sliceBytes })).join(" ").replaceAll(" in ", "")).toBe(pairs);
    }
  });
});

describe("the output", () => {
  const count = async (path, format) => {
    let quads = 0;
    for await (const batch of parseRdf(createReadStream(path), { format, source: path })) quads += batch.length;
    return quads;
  };

  test.each([
    ["ttl", "ttl"],
    ["rdf", "rdfxml"],
    ["jsonld", "jsonld"],
    ["trig", "trig"],
  ])("goes to one .%s file, or one for each partition", async (extension, format) => {
    const [input, folder] = [fileWith("towns.csv", TOWNS), folderWith()];
    const { statements, files } = await transform(input, { output: join(folder, `all.${extension}`), sliceBytes: 1 });
    expect(await count(files[0], format)).toBe(statements);
    const parts = await transform(input, { output: join(folder, "parts"), partitioned: true, format, sliceBytes: 1 });
    expect(await Promise.all(parts.files.map((file) => count(file, format)))).toEqual([10, 9, 10]);
  });

  test("of a failed run leaves the earlier file as it was", async () => {
    const folder = folderWith({ "out.nt": "earlier" });
    const input = fileWith("t.csv", `x,y\n${"1,2\n".repeat(2000)}1,oops\n`);
    await expect(transform(input, { output: join(folder, "out.nt"), sliceBytes: 1000 })).rejects.toThrow(/line 2002/);
    expect([readdirSync(folder), readFileSync(join(folder, "out.nt"), "utf8")]).toEqual([["out.nt"], "earlier"]);
  });
});
