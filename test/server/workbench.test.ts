import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { WELL_KNOWN_PREFIXES } from "../../rdf/index.ts";
import { startServer } from "../../server/index.ts";
import { AS_WRITER, type TestServer, testServer } from "./test-server.ts";

let server: TestServer;
beforeAll(async () => {
  server = await testServer({ queryOptions: { prefixes: WELL_KNOWN_PREFIXES } });
});
afterAll(() => server.close());

async function rowsOf(query) {
  const text = await (await server.post("/workbench/rows", { query })).text();
  return text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
}

it("says that the workbench is not built, and serves it under a strict policy once it is", async () => {
  const workbenchFolder = join(server.folder, "web");
  const tileUrl = "https://tiles.example.org/{z}/{x}/{y}.png?key=1";
  const { url, close } = await startServer(server.store, { port: 0, logLevel: "silent", workbenchFolder, tileUrl });
  onTestFinished(close);
  expect(await (await fetch(url)).text()).toMatch(/not built.*npm run build/);

  mkdirSync(join(workbenchFolder, "assets"), { recursive: true });
  writeFileSync(join(workbenchFolder, "index.html"), "{{nonce}}");
  for (const path of ["assets/inside.js", "outside.js"]) writeFileSync(join(workbenchFolder, path), "1");
  const page = await fetch(url);
  const nonce = await page.text();
  expect(page.headers.get("content-security-policy")).toContain(
    `default-src 'none'; script-src 'self'; style-src 'self' 'nonce-${nonce}'; img-src 'self' https://tiles.example.org;`,
  );
  expect(await (await fetch(url)).text()).not.toBe(nonce);
  const statuses = ["inside.js", "missing.js", "..%2Foutside.js"].map(
    async (name) => (await fetch(`${url}/assets/${name}`)).status,
  );
  expect(await Promise.all(statuses)).toEqual([200, 404, 404]);
});

it("sends each kind of term, and nothing for an unbound variable of any name", async () => {
  expect(await rowsOf('SELECT ?a ?b ?c ?constructor { VALUES (?a ?b ?c) { (<urn:a> "b"@en 3) } }')).toEqual([
    { form: "select", variables: ["a", "b", "c", "constructor"] },
    [["urn:a", "iri"], ["b", "@en"], ["3", "#integer"], null],
    { capped: false },
  ]);
});

it("sends a long geometry once, however many rows have it", async () => {
  const line = `LINESTRING(${Array.from({ length: 60 }, (_, at) => `${at} 1`)})`;
  const [, [first], [second]] = await rowsOf(`SELECT ?g { VALUES ?n { 1 2 } BIND("${line}"^^geo:wktLiteral AS ?g) }`);
  expect(first[2].coordinates).toHaveLength(60);
  expect([first[3], second[2], second[3]]).toEqual([0, null, 0]);
});

it("keeps projected geometries whole at the antimeridian and around a pole", async () => {
  const shapeOf = async (code, wkt) =>
    (
      await rowsOf(`SELECT ("<http://www.opengis.net/def/crs/EPSG/0/${code}> ${wkt}"^^geo:wktLiteral AS ?g) {}`)
    )[1][0][2];
  const [[west], [east]] = (await shapeOf(32660, "LINESTRING(500000 100000, 900000 100000)")).coordinates;
  expect([west, east]).toEqual([expect.closeTo(177, 3), expect.closeTo(180.6, 1)]);
  const [ring] = (await shapeOf(3413, "POLYGON((-9e5 -9e5, 9e5 -9e5, 9e5 9e5, -9e5 9e5, -9e5 -9e5))")).coordinates;
  const [[end, top], [start]] = ring.slice(-3);
  expect([Math.abs(end - start), top]).toEqual([expect.closeTo(360), 90]);
});

it("writes CSV in which no field can be a formula", async () => {
  const fields = [
    '"=A1"',
    '" +A1"',
    '"-1+A1"',
    '"@SUM(A1)"',
    '"\\t1"',
    '"a;=A1"',
    '"=A1"^^xsd:integer',
    "-1.5",
    '"a \\"b\\""',
  ];
  const query = `SELECT ?v { VALUES (?n ?v) { ${fields.map((field, at) => `(${at} ${field})`).join(" ")} } } ORDER BY ?n`;
  expect((await (await server.post("/workbench/csv", { query })).text()).split("\r\n")).toEqual([
    "v",
    `"'=A1"`,
    `"' +A1"`,
    `"'-1+A1"`,
    `"'@SUM(A1)"`,
    `"'\t1"`,
    `"a;'=A1"`,
    `"'=A1"`,
    "-1.5",
    '"a ""b"""',
    "",
  ]);
});

it.each(["/workbench/rows", "/workbench/csv"])("never runs an update at %s", async (path) => {
  for (const name of ["query", "update"])
    expect((await server.post(path, { [name]: "CLEAR ALL" }, AS_WRITER)).status).toBe(400);
  expect(await server.store.ask("ASK { ?s ?p ?o }")).toBe(true);
});

it("declares only the prefixes that a CONSTRUCT declares or uses", async () => {
  const query = "PREFIX my: <urn:my:> CONSTRUCT WHERE { ?s rdfs:label ?label }";
  const turtle = await (await server.post("/sparql", { query })).text();
  expect(turtle.match(/(?<=@prefix )\w+/g).sort()).toEqual(["my", "rdfs"]);
});
