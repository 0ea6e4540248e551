import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { factory } from "../../index.ts";
import { GEO, termToNTriples, XSD } from "../../rdf/index.ts";
import { dictionaryRows, readParquet, StoreFolder, sql, withTaskSession } from "../../storage/index.ts";
import { linesOf, openTestStore, removeTestStores } from "../query/test-store.ts";

const folder = mkdtempSync(join(tmpdir(), "periplus-loading-"));
afterAll(async () => {
  await removeTestStores();
  rmSync(folder, { recursive: true });
});

function file(name, contents) {
  const path = join(folder, name);
  mkdirSync(join(path, ".."), { recursive: true });
  writeFileSync(path, contents);
  return path;
}

const statement = (n, object = `"${n}"`) => `<http://example.org/s${n}> <http://example.org/p> ${object} .`;
const numbered = (count) => Array.from({ length: count }, (_, n) => statement(n));

async function contentsOf(store) {
  const quads = await store.export().toArray();
  return quads.map((quad) => [quad.subject, quad.predicate, quad.object].map(termToNTriples).join(" ")).sort();
}

test("files, folders, globs, gzip, UTF-16, streams and quads all load", async () => {
  const store = await openTestStore();
  file("tree/a.nt", statement(1));
  file("tree/deeper/b.ttl.gz", gzipSync(statement(2)));
  file("tree/notes.txt", "not RDF");
  file("glob/c1.nq", Buffer.from(`\uFEFF${statement(3)}\r\n`, "utf16le"));
  file("glob/c2.nq", `\uFEFF${statement(4)}\r`);
  async function* stream() {
    yield gzipSync(`${statement(5)}\n`);
  }
  const [subject, predicate] = ["s6", "p"].map((name) => factory.namedNode(`http://example.org/${name}`));
  const quads = [factory.quad(subject, predicate, factory.literal("6"))];
  const report = await store.load([join(folder, "tree"), join(folder, "glob/c*.nq"), { data: stream() }, { quads }]);
  expect(report.ignored).toEqual([join(folder, "tree/notes.txt")]);
  expect(await contentsOf(store)).toEqual([1, 2, 3, 4, 5, 6].map((n) => statement(n).slice(0, -2)));
});

test("Parquet columns of N-Triples terms load, by name or else by position", async () => {
  const store = await openTestStore();
  const [named, positional, other] = ["named", "positional", "other"].map((name) => join(folder, `${name}.parquet`));
  await withTaskSession((session) =>
    session.run(sql`
      COPY (SELECT '"x"@en' AS object, '<a:s>' AS subject, '<a:p>' AS predicate) TO ${named};
      COPY (FROM (VALUES ('_:b', '<a:p>', '<a:o>', '<a:g>'), ('<a:t>', '<a:p>', '<a:o>', NULL))) TO ${positional};
      COPY (SELECT 1 AS n) TO ${other}`),
  );
  expect((await store.load([named, positional])).added).toBe(3);
  expect(await linesOf(store, "SELECT ?s ?o { ?s <a:p> ?o } ORDER BY ?s")).toEqual(['<a:s> "x"@en', "<a:t> <a:o>"]);
  expect(await store.ask("ASK { GRAPH <a:g> { ?s ?p <a:o> FILTER isBlank(?s) } }")).toBe(true);
  await expect(store.load(other)).rejects.toThrow(/other\.parquet/);
});

test("duplicates are stored once, within a load and across loads, and blank nodes belong to their file", async () => {
  const store = await openTestStore();
  const text = [statement(1), statement(1, `"1"^^<${XSD.string}>`), "_:b <a:p> _:b .", "_:b <a:p> _:b ."].join("\n");
  expect(await store.load([file("one.nt", text), file("two.nt", text)])).toMatchObject({ statements: 8, added: 3 });
  expect(await store.load(file("three.nt", `${statement(1)}\n${statement(2)}`))).toMatchObject({
    added: 1,
    totalTriples: 4,
  });
  expect(await linesOf(store, "SELECT (COUNT(DISTINCT ?b) AS ?n) { ?b <a:p> ?b }")).toEqual(['"2"^^xsd:integer']);
});

test("every lexical form comes back as it was loaded, also after compaction", async () => {
  const forms = {
    integer: ["+01", "1", "x", "9".repeat(60)],
    decimal: ["1.50", "-.0"],
    double: ["1E0", "NaN", "-0"],
    boolean: ["1", "é"],
    dateTime: ["2020-01-01T24:00:00+14:00", "-99999-01-01T00:00:00.123456789"],
    date: ["2020-02-30"],
  };
  const objects = Object.entries(forms).flatMap(([type, lexicals]) =>
    lexicals.map((lexical) => `"${lexical}"^^<${XSD[type]}>`),
  );
  objects.push('""', String.raw`"a\u0000\"\\\n😀"@en-gb`, `" point ( 1.0  2 ) "^^<${GEO.wktLiteral}>`);
  const store = await openTestStore();
  await store.load(file("forms.nt", objects.map((object) => statement(1, object)).join("\n")));
  const loaded = await contentsOf(store);
  expect(loaded.map((line) => line.replace("\0", "\\u0000")).sort()).toEqual(
    objects.map((object) => statement(1, object).slice(0, -2)).sort(),
  );
  await store.compact();
  expect(await contentsOf(store)).toEqual(loaded);
});

test.each(["big.nt", "big.nt.gz"])(
  "an error deep in %s names its line and changes nothing, unless it is skipped",
  async (name) => {
    const text = numbered(90_000).with(80_000, "<a:s> <a:p> oops .").join("\r\n");
    const path = file(name, name.endsWith("gz") ? gzipSync(text) : text);
    const store = await openTestStore({ memory: 2 ** 26, workers: 2 });
    await store.load(file("small.nt", statement(-1)));
    const [before, segments] = [await store.info(), readdirSync(join(store.path, "segments"))];
    await expect(store.load(path)).rejects.toThrow(`${path}:80001:`);
    expect([await store.info(), readdirSync(join(store.path, "segments"))]).toEqual([before, segments]);
    const report = await store.load(path, { skipErrors: true });
    expect(report).toMatchObject({ added: 89_999, skippedCount: 1, skipped: [{ source: path, line: 80_001 }] });
  },
);

test("a truncated gzip file and a missing one are errors that name them", async () => {
  const store = await openTestStore();
  await expect(store.load(file("cut.nt.gz", gzipSync(numbered(5000).join("\n")).subarray(0, 9000)))).rejects.toThrow(
    /cut\.nt\.gz/,
  );
  await expect(store.load(join(folder, "absent.nt"))).rejects.toThrow(/no file or folder .*absent\.nt/);
  expect((await store.info()).triples).toBe(0);
});

test("a bad geometry is kept, counted and left out of the index", async () => {
  const store = await openTestStore();
  const literals = [
    "POINT(1 1)",
    "abc",
    "POINT(1 95)",
    "<http://example.org/mars> POINT(1 1)",
    "POLYGON((0 0,2 2,2 0,0 2,0 0))",
  ];
  const report = await store.load(
    file("bad.nt", literals.map((wkt, n) => statement(n, `"${wkt}"^^<${GEO.wktLiteral}>`)).join("\n")),
  );
  expect(report).toMatchObject({ addedGeometries: 5, geometries: { unusable: 2, impossibleLatitudes: 1, invalid: 1 } });
  const near = `SELECT ?s { ?s :p ?w FILTER(<http://www.opengis.net/def/function/geosparql/sfEquals>(?w, "POINT(1 1)"^^<${GEO.wktLiteral}>)) }`;
  expect(await linesOf(store, near)).toEqual([":s0"]);
});

test("a feature's id lies beside its geometry's even when the file keeps them far apart", async () => {
  const count = 30_000;
  const each = (write) => Array.from({ length: count }, (_, n) => write(n)).join("\n");
  const point = (n) => `"POINT(${((n * 7919) % 340) - 170} ${((n * 31) % 159) - 80})"^^<${GEO.wktLiteral}>`;
  const parts = [
    each((n) => `<a:feature${n}> <a:shape> <a:geometry${n}> .`),
    each((n) => `<a:geometry${n}> <${GEO.asWKT}> ${point(n)} .`),
    each((n) => `<a:feature${n}> <a:tag> <a:tag${n}> .`),
  ];
  const store = await openTestStore({ memory: 2 ** 26, workers: 2 });
  await store.load(file("apart.nt", parts.join("\n")));
  const snapshot = new StoreFolder(store.path).latest();
  const [{ widest, linked }] = await withTaskSession((session) =>
    session.rows(sql`
      SELECT max(spread) AS widest, (SELECT count(*) FROM ${readParquet(snapshot.linkFiles().map((one) => snapshot.pathOf(one)))}) AS linked
      FROM (SELECT max(id) - min(id) AS spread FROM (${dictionaryRows(snapshot)})
        WHERE regexp_matches(text, '^a:.*[0-9]$') GROUP BY regexp_extract(text, '[0-9]+$'))`),
  );
  expect(widest).toBeLessThan(10);
  expect(linked).toBe(count);
});

test("rare predicates share a table, so thousands of them make few files", async () => {
  const store = await openTestStore({ layout: "vertical" });
  const rare = Array.from({ length: 3000 }, (_, n) => `<a:s> <a:rare${n}> "${n}" .`);
  await store.load(file("rare.nt", [...rare, ...numbered(2000)].join("\n")));
  const { triples } = new StoreFolder(store.path).latest().segments[0];
  expect(triples.map(({ predicates }) => predicates.length)).toEqual([1, 3000]);
  expect(await linesOf(store, "SELECT ?o { ?s <a:rare1234> ?o }")).toEqual(['"1234"']);
});

test("zero keeps its sign among many zeros", async () => {
  const store = await openTestStore();
  const zeros = Array.from({ length: 200 }, (_, n) => statement(n, `"${n % 2 ? "-" : ""}0e0"^^<${XSD.double}>`));
  await store.load(file("zeros.nt", zeros.join("\n")));
  const query = "SELECT ?r (COUNT(*) AS ?n) { ?s :p ?zero BIND(1e0 / ?zero AS ?r) } GROUP BY ?r ORDER BY ?r";
  expect(await linesOf(store, query)).toEqual([
    '"-INF"^^xsd:double "100"^^xsd:integer',
    '"INF"^^xsd:double "100"^^xsd:integer',
  ]);
});
