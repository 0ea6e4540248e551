import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Store } from "../../index.ts";
import { startServer } from "../../server/index.ts";

export const TOKEN = "s3cret:token";
export const AS_WRITER = { authorization: `Bearer ${TOKEN}` };

export const PLACES = `
  @prefix : <http://example.org/> .
  @prefix geo: <http://www.opengis.net/ont/geosparql#> .
  @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
  :City rdfs:subClassOf :Place .
  :athens a :City ; rdfs:label "Αθήνα"@el ; :population 664046 ; geo:hasGeometry :athensPoint .
  :athensPoint geo:asWKT "POINT(23.73 37.98)"^^geo:wktLiteral .
  :attica rdfs:label "Attica" ; geo:hasGeometry :atticaOutline .
  :atticaOutline geo:asWKT "POLYGON((23 37, 24.5 37, 24.5 38.5, 23 38.5, 23 37))"^^geo:wktLiteral .`;

export const PREFIXES = `PREFIX : <http://example.org/> PREFIX geo: <http://www.opengis.net/ont/geosparql#>
  PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n`;

/** A store of its own in a temporary folder. */
export async function temporaryStore(trig = PLACES) {
  const folder = mkdtempSync(join(tmpdir(), "periplus-test-"));
  const store = await Store.open(join(folder, "store"), { create: true });
  if (trig) await store.load({ data: trig, format: "trig" });
  const remove = async () => {
    await store.close();
    rmSync(folder, { recursive: true, force: true });
  };
  return { store, folder, remove };
}

/** A real server on a free port of the loopback interface. */
export async function testServer(settings = {}, trig = PLACES) {
  const { store, folder, remove } = await temporaryStore(trig);
  const log = [];
  const logStream = { write: (line) => log.push(JSON.parse(line)) };
  const server = await startServer(store, { port: 0, token: TOKEN, logStream, ...settings });
  return {
    store,
    folder,
    log,
    url: server.url,
    fetch: (path, init = {}) => fetch(server.url + path, init),
    query: (query, parameters = {}, init = {}) =>
      fetch(`${server.url}/sparql?${new URLSearchParams({ query: PREFIXES + query, ...parameters })}`, init),
    post: (path, fields, headers = {}) =>
      fetch(server.url + path, { method: "POST", body: new URLSearchParams(fields), headers }),
    stopListening: server.close,
    async close() {
      await server.close();
      await remove();
    },
  };
}

export type TestServer = Awaited<ReturnType<typeof testServer>>;
