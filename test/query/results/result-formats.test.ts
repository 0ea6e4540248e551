import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { DuckDBInstance } from "@duckdb/node-api";
import { SaxesParser } from "@rubensworks/saxes";
import { tableFromIPC } from "apache-arrow";
import fc from "fast-check";
import { Parser } from "n3";
import oxigraph from "oxigraph";
import { isomorphic } from "rdf-isomorphic";
import stringWidth from "string-width";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { resultFormatOfName } from "../../../query/index.ts";
import { factory, termToNTriples } from "../../../rdf/index.ts";
import { PLACES, PREFIXES, temporaryStore } from "../../server/test-server.ts";

const AWKWARD = String.raw`
  :t1 :value "plain" ; :rank 1 .
  :t2 :value "q\"uo,te\\ <&> ]]> \t\r\n 🌍\u2028" ; :rank 2 .
  :t3 :value "γεια"@el ; :rank 3 .
  :t4 :value -12 ; :rank 4 .
  :t5 :value "x"^^<http://example.org/type?a&b> ; :rank 5 .
  :t6 :value <http://example.org/a,b?c&d> ; :rank 6 .
  :t7 :value "" ; :rank 7 .
  :t8 :rank 8 .`;
const AWKWARD_QUERY = "SELECT ?value ?rank ?never { ?s :rank ?rank OPTIONAL { ?s :value ?value } } ORDER BY ?rank";
const MANY_ROWS = `SELECT ?n { ${["a", "b", "c", "d"].map((v) => `?${v}_ :rank ?${v} .`).join(" ")}
  BIND(?a * 1000 + ?b * 100 + ?c * 10 + ?d AS ?n) } ORDER BY ?n`;

let fixture: Awaited<ReturnType<typeof temporaryStore>>;
const oracle = new oxigraph.Store();
beforeAll(async () => {
  fixture = await temporaryStore(`${PLACES} ${AWKWARD} :t9 :blank [] .`);
  oracle.load(PLACES + AWKWARD, { format: "text/turtle" });
});
afterAll(() => fixture.remove());

const bytes = async (query, format, options = {}) =>
  buffer((await fixture.store.query(PREFIXES + query)).serialize(format, options));
const text = async (query, format, options = {}) => (await bytes(query, format, options)).toString();
const expected = (query, format) => oracle.query(PREFIXES + query, { results_format: format });

/** The elements, attributes and text of a document, whichever way it spells them. */
function xmlEvents(xml) {
  const events = [];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => events.push([name, { ...attributes }]));
  parser.on("text", (content) => content.trim() && events.push(content));
  parser.write(xml).close();
  return events;
}

describe("the W3C formats", () => {
  const queries = [AWKWARD_QUERY, MANY_ROWS, "SELECT ?x { ?x :absent ?y }", "SELECT ?x {}", "SELECT * { :t1 :rank 1 }"];

  it.each(queries)("agree with oxigraph on %s", async (query) => {
    expect(JSON.parse(await text(query, "json"))).toEqual(JSON.parse(expected(query, "json")));
    // Oxigraph does not quote an IRI with a comma in it.
    expect(await text(query, "csv")).toBe(expected(query, "csv").replace(/http:\S+,b\?c&d/, '"$&"'));
    expect(await text(query, "tsv")).toBe(expected(query, "tsv"));
    // Oxigraph leaves carriage returns for the parser to normalise away.
    expect(xmlEvents(await text(query, "xml"))).toEqual(xmlEvents(expected(query, "xml").replaceAll("\r", "&#xD;")));
  });

  it("write blank nodes and booleans", async () => {
    const query = "SELECT ?b { :t9 :blank ?b }";
    const { type, value } = JSON.parse(await text(query, "json")).results.bindings[0].b;
    expect(type).toBe("bnode");
    expect(await text(query, "xml")).toContain(`<bnode>${value}</bnode>`);
    expect(await text(query, "tsv")).toBe(`?b\n_:${value}\n`);
    expect(JSON.parse(await text("ASK {}", "json"))).toEqual({ head: {}, boolean: true });
    expect(xmlEvents(await text("ASK { :t1 :rank 2 }", "xml"))).toContain("false");
  });

  it("keep any text as it is in JSON", async () => {
    const texts = fc.sample(
      fc.string({
        unit: fc.oneof(fc.string({ unit: "binary-ascii", maxLength: 1 }), fc.string({ unit: "binary", maxLength: 1 })),
      }),
      { seed: 7, numRuns: 100 },
    );
    const quads = texts.map((value) =>
      factory.quad(factory.blankNode(), factory.namedNode("http://example.org/text"), factory.literal(value)),
    );
    await fixture.store.load({ quads });
    const { bindings } = JSON.parse(await text("SELECT ?t { ?s :text ?t }", "json")).results;
    expect(bindings.map(({ t }) => t.value).sort()).toEqual(texts.sort());
  });

  it.each(["xml", "kml"])("refuse in %s a character that XML cannot hold", async (format) => {
    await expect(text('SELECT ("a\\bc" AS ?x) {}', format)).rejects.toThrow("U+0008");
    await expect(text('SELECT ("\uffff" AS ?x) {}', format)).rejects.toThrow("U+FFFF");
  });

  it("refuse at once a format that does not suit the query", async () => {
    const result = await fixture.store.query("ASK {}");
    expect(() => result.serialize("kml")).toThrow("KML cannot hold the result of ASK");
  });
});

describe("a table", () => {
  it("aligns columns, with numbers to the right", async () => {
    const query = 'SELECT ?name ?n { VALUES (?name ?n) { ("東京" 5) ("a\\nb\u001b[2J" 1234) (UNDEF 77) } } ORDER BY ?n';
    expect((await text(query, "table")).split("\n")).toEqual([
      "name           n",
      "─────────────  ────",
      "東京              5",
      "                 77",
      "a\\nb\\u001b[2J  1234",
      "(3 rows)",
      "",
    ]);
  });

  it("fits the terminal by shortening its widest cells", async () => {
    const table = await text("SELECT ?g ?wkt { ?g geo:asWKT ?wkt }", "table", { columns: 40 });
    expect(Math.max(...table.split("\n").map((line) => stringWidth(line)))).toBe(40);
    expect(table).toMatch(/….*atticaOutline {2}POLYGON\(\(23.*…/);
  });

  it("has one heading however long it is", async () => {
    const lines = (await text(MANY_ROWS, "table")).trimEnd().split("\n");
    expect([lines.length, lines.at(-1)]).toEqual([4099, "(4,096 rows)"]);
  });
});

const FEATURES = `SELECT ?id ?shape ?size ?open ?big { VALUES (?id ?shape ?size ?open ?big) {
  (1 "<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(38 23)"^^geo:wktLiteral 1.5 true 9007199254740993)
  (2 "POINT(oops)"^^geo:wktLiteral 2 false 1)
  (3 UNDEF UNDEF UNDEF UNDEF) } } ORDER BY ?id`;

describe("formats for maps and analysis", () => {
  it("put GeoJSON geometries in CRS84, and keep as text what would be lost", async () => {
    const { type, features } = JSON.parse(await text(FEATURES, "geojson"));
    expect(type).toBe("FeatureCollection");
    expect(features.map(({ geometry }) => geometry)).toEqual([{ type: "Point", coordinates: [23, 38] }, null, null]);
    expect(features.map(({ properties }) => properties)).toEqual([
      { id: 1, size: 1.5, open: true, big: "9007199254740993" },
      { id: 2, shape: "POINT(oops)", size: 2, open: false, big: 1 },
      { id: 3 },
    ]);
    expect(JSON.parse(await text("SELECT ?x { ?x :absent ?y }", "geojson")).features).toEqual([]);
  });

  it("give KML placemarks a time stamp, or a span from the earlier time to the later", async () => {
    const kml = await text(
      `SELECT * { VALUES (?a ?b ?c) { ("2020-01-02"^^xsd:date "<b>]]>" "POINT(1 2)"^^geo:wktLiteral)
        ("2021-05-05T10:00:00Z"^^xsd:dateTime "1999"^^xsd:gYear UNDEF) } } ORDER BY STR(?a)`,
      "kml",
    );
    expect(kml).toContain("<TimeStamp><when>2020-01-02</when></TimeStamp><name>Result0</name><Point><coordinates>1,2<");
    expect(kml).toContain("<TimeSpan><begin>1999</begin><end>2021-05-05T10:00:00Z</end></TimeSpan>");
    expect(xmlEvents(kml)).toContain("<b>]]>");
  });

  it("give each Arrow column the type that holds all its values", async () => {
    const table = tableFromIPC(await bytes(FEATURES, "arrow"));
    expect(table.schema.fields.map(String)).toEqual([
      "id: Int64",
      "shape: Utf8",
      "size: Float64",
      "open: Bool",
      "big: Int64",
    ]);
    expect([...table.getChild("big")]).toEqual([9007199254740993n, 1n, null]);
    expect(
      tableFromIPC(await bytes(AWKWARD_QUERY, "arrow"))
        .getChild("value")
        .get(1),
    ).toMatch(/\t\r\n 🌍\u2028$/u);
    expect(tableFromIPC(await bytes("SELECT ?x { ?x :absent ?y }", "arrow")).schema.names).toEqual(["x"]);
  });

  it("stream Arrow in several batches", async () => {
    const padding = termToNTriples(factory.literal("x".repeat(600)));
    const table = tableFromIPC(await bytes(MANY_ROWS.replace("?n", `?n (${padding} AS ?padding)`), "arrow"));
    expect(table.batches.length).toBeGreaterThan(1);
    expect([table.numRows, table.getChild("n").get(4095)]).toEqual([4096, 8888n]);
  });

  it("write GeoParquet that DuckDB reads as geometries", async () => {
    const path = join(fixture.folder, "result.parquet");
    const connection = await (await DuckDBInstance.create()).connect();
    const read = async (query, columns) => {
      writeFileSync(path, await bytes(query, "geoparquet"));
      return (await connection.runAndReadAll(`SELECT ${columns} FROM '${path}'`)).getRowsJS();
    };
    expect(await read(FEATURES, "id, shape, size, open, geometry::VARCHAR")).toEqual([
      [1n, null, 1.5, true, "POINT (23 38)"],
      [2n, "POINT(oops)", 2, false, null],
      [3n, null, null, null, null],
    ]);
    const clashing = 'SELECT (:g AS ?geometry) ("POINT(1 2)"^^geo:wktLiteral AS ?wkt) {}';
    expect(await read(clashing, "COLUMNS(*)::VARCHAR")).toEqual([["http://example.org/g", "POINT (1 2)"]]);
    expect(await read("SELECT ?x { ?x :absent ?y }", "x")).toEqual([]);
    connection.closeSync();
  });
});

describe("graphs", () => {
  const query = "CONSTRUCT WHERE { ?s :value ?o }";

  it.each(["nt", "nq", "ttl", "trig", "rdf", "jsonld"])("read back from .%s as they were", async (extension) => {
    const read = new oxigraph.Store();
    read.load(await text(query, resultFormatOfName(extension, "graph")), { format: extension });
    const quads = new Parser().parse(read.dump({ format: "nq" }));
    expect(isomorphic(quads, new Parser().parse(expected(query, "nt")))).toBe(true);
  });

  it("take the names json and xml for JSON-LD and RDF/XML", () => {
    const names = ["JSON", ".xml", "turtle", "application/n-triples", "nonsense"];
    expect(names.map((name) => resultFormatOfName(name, "graph"))).toEqual([
      "jsonld",
      "rdfxml",
      "ttl",
      "nt",
      undefined,
    ]);
    expect(names.slice(0, 2).map((name) => resultFormatOfName(name))).toEqual(["json", "xml"]);
  });
});
