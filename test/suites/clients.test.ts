// Other people's clients, unchanged, against the real server.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { SparqlEndpointFetcher } from "fetch-sparql-endpoint";
import { afterAll, beforeAll, expect, it } from "vitest";
import { AS_WRITER, PREFIXES, type TestServer, TOKEN, testServer } from "../server/test-server.ts";

const run = promisify(execFile);
const CITY = `${PREFIXES} SELECT ?name ?population { ?city rdfs:label ?name ; :population ?population }`;
const LABELS = `${PREFIXES} CONSTRUCT WHERE { ?s rdfs:label ?name }`;

let server: TestServer;
beforeAll(async () => {
  server = await testServer();
});
afterAll(() => server.close());

it.each(["GET", "POST"])("serves fetch-sparql-endpoint by %s", async (method) => {
  const endpoint = `${server.url}/sparql`;
  const fetcher = new SparqlEndpointFetcher({ method, defaultHeaders: new Headers(AS_WRITER) });
  const all = (stream) =>
    new Promise((resolve, reject) => {
      const items = [];
      stream
        .on("data", (item) => items.push(item))
        .on("end", () => resolve(items))
        .on("error", reject);
    });
  const [{ name, population }] = await all(await fetcher.fetchBindings(endpoint, CITY));
  expect([name.value, name.language, population.value]).toEqual(["Αθήνα", "el", "664046"]);
  expect(await all(await fetcher.fetchTriples(endpoint, LABELS))).toHaveLength(2);
  await fetcher.fetchUpdate(endpoint, `INSERT DATA { <urn:fetcher> <urn:used> "${method}" }`);
  expect(await fetcher.fetchAsk(endpoint, `ASK { <urn:fetcher> <urn:used> "${method}" }`)).toBe(true);
});

const SPARQL_WRAPPER = `
import json, sys
from SPARQLWrapper import *
endpoint, token, city, labels = sys.argv[1:]

def ask(query, form=XML, method=GET):
    client = SPARQLWrapper(endpoint, returnFormat=form)
    client.setCredentials("anyone", token)
    client.setMethod(method)
    client.setQuery(query)
    return client.query()

ask("INSERT DATA { <urn:python> <urn:was> <urn:here> }", method=POST)
print(json.dumps({
    "json": ask(city, JSON).convert()["results"]["bindings"][0]["name"]["value"],
    "xml": ask(city, XML, POST).convert().getElementsByTagName("literal")[0].firstChild.data,
    "csv": ask(city, CSV).convert().decode(),
    "tsv": ask(city, TSV).convert().decode(),
    "graphs": [len(ask(labels, form).convert()) for form in (XML, RDFXML, JSONLD)],
    "turtle": "Attica" in ask(labels, TURTLE).convert().decode(),
    "updated": ask("ASK { <urn:python> ?p ?o }", JSON).convert()["boolean"],
}))`;

it("serves Python's SPARQLWrapper", async () => {
  const { stdout } = await run("/usr/bin/python3", ["-c", SPARQL_WRAPPER, `${server.url}/sparql`, TOKEN, CITY, LABELS]);
  expect(JSON.parse(stdout)).toEqual({
    json: "Αθήνα",
    xml: "Αθήνα",
    csv: "name,population\r\nΑθήνα,664046\r\n",
    tsv: '?name\t?population\n"Αθήνα"@el\t664046\n',
    graphs: [2, 2, 2],
    turtle: true,
    updated: true,
  });
});

// Debian's GDAL has no Parquet driver, so the unit tests read GeoParquet with DuckDB.
const drivers = (await run("ogrinfo", ["--formats"])).stdout;

it.each(["geojson", "kml", ...(/^ *Parquet /m.test(drivers) ? ["parquet"] : [])])(
  "writes %s that ogrinfo opens",
  async (format) => {
    const query = `SELECT ?label ?wkt ("2020-01-02T03:04:05Z"^^xsd:dateTime AS ?seen) {
    ?s rdfs:label ?label ; geo:hasGeometry/geo:asWKT ?wkt }`;
    const path = join(server.folder, `result.${format}`);
    writeFileSync(path, Buffer.from(await (await server.query(query, { format })).arrayBuffer()));
    const { stdout, stderr } = await run("ogrinfo", ["-ro", "-al", path]);
    expect(stderr).toBe("");
    for (const part of ["Feature Count: 2", "POINT (23.73 37.98)", "POLYGON ((23", "= Αθήνα"])
      expect(stdout).toContain(part);
    if (format === "kml") expect(stdout).toContain("timestamp (DateTime) = 2020/01/02 03:04:05");
  },
);
