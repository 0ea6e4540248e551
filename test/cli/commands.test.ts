import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, it } from "vitest";
import { parseDuration, parseSize } from "../../cli/flags.ts";
import { PLACES } from "../server/test-server.ts";
import { run, start } from "./program.ts";

const folder = mkdtempSync(join(tmpdir(), "periplus-test-"));
const periplus = (...args) => run(folder, args);
const at = (name) => join(folder, name);
const ENDLESS = `SELECT * { ${[..."abcdefghijkl"].map((v) => `?${v}1 ?${v}2 ?${v}3 .`).join(" ")} }`;
const WKT = "<http://www.opengis.net/ont/geosparql#asWKT>";
const wkt = (text) => `"${text}"^^<http://www.opengis.net/ont/geosparql#wktLiteral>`;

beforeAll(async () => {
  writeFileSync(at("places.ttl"), PLACES);
  const { code, stdout, stderr } = await periplus("load", "places", "places.ttl", "--memory", "1GB");
  expect([code, stdout, stderr]).toEqual([0, "", expect.stringMatching(/^Loaded 9 triples with 2 geometries in/)]);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

it("answers a query as a table, or in the format of the output file", async () => {
  const query = "SELECT ?name ?wkt { ?s rdfs:label ?name ; a ?type ; geo:hasGeometry/geo:asWKT ?wkt }";
  const table = await run(folder, ["query", "places"], { input: query });
  expect(table.stdout).toBe("name      wkt\n────────  ──────────────────\nΑθήνα@el  POINT(23.73 37.98)\n(1 row)\n");
  await periplus("query", "places", query, "-o", "out.geojson");
  const written = readFileSync(at("out.geojson"), "utf8");
  expect(JSON.parse(written).features[0].geometry.coordinates).toEqual([23.73, 37.98]);

  const late = await periplus("query", "places", ENDLESS, "-o", "out.geojson", "--timeout", "300ms");
  expect([late.code, readFileSync(at("out.geojson"), "utf8")]).toEqual([1, written]);
  expect(readdirSync(folder).filter((name) => name.endsWith(".part"))).toEqual([]);
});

it("takes settings from the environment, where false means off", async () => {
  const query = "ASK { ?city a <http://example.org/Place> ; geo:sfWithin <http://example.org/attica> }";
  const env = { PERIPLUS_RDFS: "1", PERIPLUS_NO_REWRITE: "false" };
  expect((await run(folder, ["query", "places", query, "--no-spatial-index"], { env })).stdout).toBe("true\n");
});

it("round-trips a store through update, compact, export and standard input", async () => {
  const update = await periplus("update", "copy", "--create", 'INSERT DATA { GRAPH <urn:g> { <urn:s> <urn:p> "o" } }');
  expect(update.stderr).toBe("Inserted 1 triple and deleted 0 triples.\n");
  const exported = await periplus("export", "places");
  await run(folder, ["load", "copy"], { input: exported.stdout });
  expect((await periplus("compact", "copy", "--layout", "triples")).stderr).toMatch(/to 1 segment/);
  await periplus("export", "copy", "-o", "copy.nq.gz");
  const lines = gunzipSync(readFileSync(at("copy.nq.gz")))
    .toString()
    .split("\n");
  expect(lines.sort()).toEqual([...exported.stdout.split("\n"), '<urn:s> <urn:p> "o" <urn:g> .'].sort());
  expect((await periplus("info", "copy")).stdout).toMatch(/Triples +10\n.*Layout +triples/s);
});

it("leaves no folder after a failed first load, and reports every problem of a lenient one", async () => {
  mkdirSync(at("dump"));
  writeFileSync(at("dump/notes.bin"), "\u0001\u0002 not RDF");
  const swapped = wkt("<http://www.opengis.net/def/crs/EPSG/0/4326> POINT(139.7 35.7)");
  writeFileSync(at("dump/a.nt"), `<urn:a> ${WKT} ${swapped} .\nbroken\n<urn:b> ${WKT} ${wkt("POINT(x)")} .\n`);
  const strict = await periplus("load", "new/deep", "dump");
  expect([strict.code, strict.stderr, existsSync(at("new"))]).toEqual([1, expect.stringContaining("a.nt:2:"), false]);
  const { code, stderr } = await periplus("load", "lenient", "dump", "--skip-errors");
  expect(code).toBe(0);
  for (const part of ["skipped dump/a.nt:2", "ignored dump/notes.bin", "--assume-lon-lat", "urn:b", "Loaded 2"]) {
    expect(stderr).toContain(part);
  }
});

it.each([
  [["query", "places", "ASK {}", "--fromat", "csv"], 2, "Did you mean --format?"],
  [["laod"], 2, "Did you mean load?"],
  [["load", "places", "--memory", "lots"], 2, "512MB or 2GB"],
  [["query", "places"], 2, "give the SPARQL text"],
  [["query", "places", "ASK {}", "--format", "kml"], 2, "KML cannot hold"],
  [["query", "places", "SELECT nonsense"], 1, "nonsense"],
  [["info", "nowhere"], 1, "There is no store"],
])("explains what is wrong with %j", async (args, code, message) => {
  expect(await periplus(...args)).toEqual({ code, stdout: "", stderr: expect.stringContaining(message) });
});

it("ends quietly when its reader has seen enough", async () => {
  const { child, printed, finished } = start(folder, ["query", "places", ENDLESS, "--format", "csv"]);
  await printed(/a1,/);
  child.stdout.destroy();
  expect(await finished).toMatchObject({ code: 0, stderr: "" });
});

it("leaves the store as it was after Ctrl-C", async () => {
  const { child, finished } = start(folder, ["load", "places", "-"]);
  child.stdin.write("<urn:s> <urn:p> <urn:o> .\n");
  await expect.poll(() => existsSync(at("places/scratch")), { timeout: 60_000 }).toBe(true);
  child.kill("SIGINT");
  expect(await finished).toMatchObject({ code: 1, stderr: "error: Cancelled\n" });
  expect(JSON.parse((await periplus("info", "places", "--json")).stdout)).toMatchObject({ triples: 9, version: 1 });
});

it("serves on a free port until it is told to stop", async () => {
  const { child, printed, finished } = start(folder, ["serve", "places", "--port", "0"], {
    env: { PERIPLUS_TOKEN: "t" },
  });
  try {
    const [url] = await printed(/http:\S+\/sparql/);
    const body = new URLSearchParams({ update: "CLEAR SILENT GRAPH <urn:none>" });
    expect((await fetch(url, { method: "POST", body, headers: { authorization: "Bearer t" } })).status).toBe(204);
    const taken = await run(folder, ["serve", "places"], { env: { PORT: new URL(url).port } });
    expect([taken.code, taken.stderr]).toEqual([1, expect.stringContaining("in use")]);
  } finally {
    child.kill("SIGTERM");
  }
  expect((await finished).code).toBe(0);
});

it("reads sizes and times with their units", () => {
  expect(["2GB", "512m", "1.5 KiB", "10B"].map(parseSize)).toEqual([2 ** 31, 2 ** 29, 1536, 10]);
  expect(["30", "0.5s", "250ms", "2m"].map(parseDuration)).toEqual([30_000, 500, 250, 120_000]);
  expect(() => parseSize("2")).toThrow("unit");
});
