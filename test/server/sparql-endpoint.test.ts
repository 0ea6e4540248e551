import { Parser } from "n3";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { Store } from "../../index.ts";
import { AS_WRITER, PREFIXES, type TestServer, TOKEN, testServer } from "./test-server.ts";

let server: TestServer;
beforeAll(async () => {
  server = await testServer();
});
afterAll(() => server.close());

const LABELS = "SELECT ?label { ?s rdfs:label ?label } ORDER BY STR(?label)";
const GRAPH = "CONSTRUCT WHERE { ?s rdfs:label ?label }";
const asks = async (query, parameters = {}) => (await (await server.query(query, parameters)).json()).boolean;
const basic = (credentials) => ({ authorization: `Basic ${btoa(credentials)}` });

describe("queries", () => {
  it("arrive by GET, by form and as a body", async () => {
    const headers = { accept: "text/csv" };
    const body = PREFIXES + LABELS;
    const responses = [
      await server.query(LABELS, {}, { headers }),
      await server.post("/sparql", { query: body }, headers),
      await server.fetch("/sparql", {
        method: "POST",
        body,
        headers: { ...headers, "content-type": "application/sparql-query" },
      }),
    ];
    for (const response of responses) expect(await response.text()).toBe("label\r\nAttica\r\nΑθήνα\r\n");
  });

  it.each([
    [LABELS, "*/*", "application/sparql-results+json"],
    [LABELS, "text/csv;q=0.5, application/sparql-results+xml;q=0.9, image/png", "application/sparql-results+xml"],
    [LABELS, "application/sparql-results+json;q=0, */*;q=0.1", "application/sparql-results+xml"],
    [LABELS, "text/*", "text/csv"],
    [LABELS, "application/geo+json", "application/geo+json"],
    [LABELS, "application/vnd.apache.arrow.stream", "application/vnd.apache.arrow.stream"],
    [GRAPH, "application/sparql-results+json, */*;q=0.1", "text/turtle"],
    [GRAPH, 'application/ld+json;profile="a,b";q=0.9, text/turtle;q=0.2', "application/ld+json"],
  ])("negotiate %s for %s", async (query, accept, mediaType) => {
    const response = await server.query(query, {}, { headers: { accept } });
    expect([response.status, response.headers.get("content-type").split(";")[0]]).toEqual([200, mediaType]);
  });

  it("let the format parameter outrank the Accept header", async () => {
    const response = await server.query(LABELS, { format: "tsv" }, { headers: { accept: "text/csv" } });
    expect(await response.text()).toBe('?label\n"Attica"\n"Αθήνα"@el\n');
  });

  it("turn entailment and rewriting on and off", async () => {
    const [entailed, rewritten] = ["ASK { :athens a :Place }", "ASK { :athens geo:sfWithin :attica }"];
    expect([await asks(entailed), await asks(entailed, { rdfs: "true" })]).toEqual([false, true]);
    expect([await asks(rewritten), await asks(rewritten, { rewrite: "false" })]).toEqual([true, false]);
  });

  it("are explained as text or JSON", async () => {
    expect(await (await server.query(LABELS, { explain: "" })).text()).toMatch(/^Plan\n.*SELECT/s);
    const { stages } = await (await server.query(LABELS, { explain: "true", format: "json" })).json();
    expect(stages.at(-1).rows).toBe(2);
  });

  it("may have a long URL", async () => {
    expect(await asks(`ASK {} # ${"x".repeat(200_000)}`)).toBe(true);
  });

  it.each([
    ["/sparql?query=SELECT+nonsense", 400, /line 1/i],
    ["/sparql?query=ASK{}&query=ASK+{}", 400, /more than one "query"/],
    ["/sparql?query=ASK{}&format=kml", 406, /json, xml/],
    ["/sparql?query=ASK{}&rdfs=perhaps", 400, /true or false/],
    ["/sparql?query=ASK{}&timeout=soon", 400, /seconds/],
    ["/sparql?query=ASK{}&default-graph-uri=nowhere", 400, /absolute IRI/],
    ["/sparql?query=%E9", 400, /UTF-8/],
    ["/sparql?update=CLEAR+ALL", 405, /POST/],
    ["/elsewhere", 404, /\/sparql/],
  ])("say what is wrong with %s", async (path, status, message) => {
    const response = await server.fetch(path);
    expect([response.status, await response.text()]).toEqual([status, expect.stringMatching(message)]);
  });

  it("can be read from any origin", async () => {
    const headers = { origin: "http://maps.example", "access-control-request-method": "POST" };
    const preflight = await server.fetch("/sparql", { method: "OPTIONS", headers });
    expect(preflight.headers.get("access-control-allow-headers")).toBe("accept, content-type");
    expect((await server.query(LABELS, {}, { headers })).headers.get("access-control-allow-origin")).toBe("*");
  });

  it("see what another writer commits", async () => {
    const other = await Store.open(server.store.path);
    await other.update(`${PREFIXES} INSERT DATA { :other :wrote 1 }`);
    await other.close();
    expect(await asks("ASK { :other :wrote 1 }")).toBe(true);
  });
});

describe("updates", () => {
  const insert = (value, headers) =>
    server.post("/sparql", { update: `${PREFIXES} INSERT DATA { :u :is ${value} }` }, headers);

  it("need the token, as Bearer or Basic, and no other origin", async () => {
    const attempts = [
      [401, {}],
      [401, { authorization: "Bearer wrong" }],
      [401, basic("anyone:wrong")],
      [403, { ...AS_WRITER, origin: "http://maps.example" }],
      [403, { ...AS_WRITER, origin: "null" }],
      [403, { ...AS_WRITER, "sec-fetch-site": "same-site" }],
      [204, AS_WRITER],
      [204, { ...basic(`anyone:${TOKEN}`), origin: server.url }],
    ];
    for (const [at, [status, headers]] of attempts.entries()) expect((await insert(at, headers)).status).toBe(status);
    const written = await server.query("SELECT ?v { :u :is ?v } ORDER BY ?v", { format: "csv" });
    expect(await written.text()).toBe("v\r\n6\r\n7\r\n");
    expect(JSON.stringify(server.log)).not.toMatch(/s3cret|wrong|Basic/);
  });

  it("are refused by a server without a token", async () => {
    const readOnly = await testServer({ token: undefined }, "");
    const responses = [
      await readOnly.post("/sparql", { update: "CLEAR ALL" }, AS_WRITER),
      await readOnly.post("/Update", { query: "CLEAR ALL" }, AS_WRITER),
      await readOnly.post("/Store", { data: "" }, AS_WRITER),
      await readOnly.fetch("/store?default", { method: "DELETE", headers: AS_WRITER }),
    ];
    expect(responses.map(({ status }) => status)).toEqual([403, 403, 403, 403]);
    await readOnly.close();
  });
});

describe("the graph store", () => {
  const path = "/store?graph=http://example.org/g";
  const send = (method, target, body, type = "text/turtle") =>
    server.fetch(target, { method, body, duplex: "half", headers: { ...AS_WRITER, "content-type": type } });
  const lines = async (target) => (await (await server.fetch(`${target}&format=nt`)).text()).trim().split("\n").sort();

  it("creates, extends, replaces and deletes a graph", async () => {
    expect((await send("PUT", path, new Blob(["<a> <b> ", '"1" .']).stream())).status).toBe(201);
    expect((await send("POST", path, '<a> <b> "2" .')).status).toBe(204);
    expect(await lines(path)).toHaveLength(2);
    expect((await send("PUT", path, '<a> <b> "3" .')).status).toBe(204);
    expect((await send("PUT", path, '<a> <b> "4" . broken')).status).toBe(400);
    expect((await send("PUT", path, "{}", "image/png")).status).toBe(415);
    expect(await lines(path)).toEqual(['<http://example.org/a> <http://example.org/b> "3" .']);
    expect((await send("DELETE", path)).status).toBe(204);
    expect((await server.fetch(path)).status).toBe(404);
  });

  it("takes and gives a whole dataset", async () => {
    const quad = '<urn:s> <urn:p> "o" <urn:g> .\n';
    const body = new Blob([quad]).stream().pipeThrough(new CompressionStream("gzip"));
    const headers = { ...AS_WRITER, "content-type": "application/n-quads", "content-encoding": "gzip" };
    expect((await server.fetch("/store", { method: "POST", body, duplex: "half", headers })).status).toBe(204);
    expect(await (await server.fetch("/store")).text()).toContain(quad);
  });
});

describe("Sextant", () => {
  const credentials = basic(`endpoint:${TOKEN}`);

  it("may send its parameters in both the URL and the body", async () => {
    const fields = { query: PREFIXES + LABELS, format: "application/sparql-results+xml" };
    for (const path of ["/sparql", "/Query", "/strabon/Query"]) {
      const response = await server.post(`${path}?${new URLSearchParams(fields)}`, fields, { accept: fields.format });
      expect(await response.text()).toContain('<literal xml:lang="el">Αθήνα</literal>');
    }
  });

  it("gets GeoJSON for plain JSON at Strabon's path", async () => {
    const response = await server.post("/Query", { query: PREFIXES + LABELS }, { accept: "application/json" });
    expect((await response.json()).type).toBe("FeatureCollection");
  });

  it("saves and clears a map", async () => {
    const graph = "http://geo.linkedopendata.gr/map/m1";
    const saved = await server.post(
      "/strabon/Store",
      { data: '<urn:m> <urn:title> "Map" .', graph },
      { ...credentials, accept: "text/plain" },
    );
    expect([saved.status, await asks(`ASK { GRAPH <${graph}> { ?s ?p "Map" } }`)]).toEqual([200, true]);
    const query = `DELETE {?x ?y ?z} WHERE { GRAPH <${graph}> {?x ?y ?z .} }`;
    const cleared = await server.post("/strabon/Update", { query }, { ...credentials, accept: "text/xml" });
    expect([cleared.status, await asks(`ASK { GRAPH <${graph}> { ?s ?p ?o } }`)]).toEqual([200, false]);
  });
});

describe("the server tells about itself", () => {
  it("in a service description with VoID statistics", async () => {
    const quads = new Parser().parse(await (await server.fetch("/sparql")).text());
    const [total] = quads.filter(({ predicate }) => predicate.value === "http://rdfs.org/ns/void#triples");
    expect(Number(total.object.value)).toBe((await server.store.info()).triples);
  });

  it("at /health, at /metrics and in its log", async () => {
    expect(await (await server.fetch("/health")).json()).toMatchObject({ status: "ok" });
    const metrics = await (await server.fetch("/metrics")).text();
    expect(metrics).toContain('periplus_http_requests_total{method="GET",route="/health",status="200"} 1');
    expect(metrics).toContain(`periplus_store_triples ${(await server.store.info()).triples}`);
    expect(server.log).toContainEqual(expect.objectContaining({ method: "GET", path: "/health", status: 200 }));
  });
});
