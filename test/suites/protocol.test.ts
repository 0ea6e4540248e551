// The W3C cases for the SPARQL Protocol, the Graph Store Protocol and service descriptions. None is excluded.
import { STATUS_CODES } from "node:http";
import { Store as Graph, Parser } from "n3";
import { isomorphic } from "rdf-isomorphic";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { RDF } from "../../rdf/index.ts";
import { AS_WRITER, type TestServer, testServer } from "../server/test-server.ts";
import { sharedPath } from "./shared-folder.ts";
import { manifestEntries } from "./w3c-manifest.ts";

const entriesOf = (suite) => manifestEntries(sharedPath("suites", "w3c-sparql", "sparql11", suite, "manifest.ttl"));

const MEDIA_TYPES = {
  boolean: /^application\/sparql-results\+(json|xml)/,
  tabular: /^(application\/sparql-results\+(json|xml)|text\/csv|text\/tab-separated-values)/,
  RDF: /^(text\/turtle|application\/rdf\+xml|application\/n-triples)/,
};

let server: TestServer;
beforeAll(async () => {
  server = await testServer({}, "");
});
afterAll(() => server.close());

function headersOf(message) {
  const fields = message.list("ht:headers");
  return Object.fromEntries(fields.map((field) => [field.get("ht:fieldName").value, field.get("ht:fieldValue").value]));
}

function send(request, filled) {
  const body = request.get("ht:body");
  const encoding = body?.get("cnt:characterEncoding")?.value === "UTF-16" ? "utf16le" : "utf8";
  return server.fetch(filled(request.get("ht:absolutePath").value).replace(/^\/gsp/, "/store"), {
    method: request.get("ht:methodName").value,
    headers: { ...AS_WRITER, ...headersOf(request) },
    body: body && Buffer.from(filled(body.get("cnt:chars").value), encoding),
  });
}

async function check(response, expected) {
  const text = await response.text();
  const names = [`StatusCode${Math.floor(response.status / 100)}xx`, STATUS_CODES[response.status].replaceAll(" ", "")];
  const allowed = expected.all("mf:expectedStatus").map(({ localName }) => localName);
  expect(
    allowed.filter((name) => names.includes(name)),
    `${response.status} ${text}`,
  ).not.toEqual([]);
  for (const [name, value] of Object.entries(headersOf(expected))) expect(response.headers.get(name)).toBe(value);
  const [format, boolean, body] = ["mf:expectedFormat", "mf:expectedBoolean", "ht:body"].map((key) =>
    expected.get(key),
  );
  if (format) expect(response.headers.get("content-type")).toMatch(MEDIA_TYPES[format.value]);
  if (boolean) expect(String(JSON.parse(text).boolean)).toBe(boolean.value);
  if (body)
    expect(isomorphic(new Parser().parse(text), new Parser().parse(body.get("cnt:chars").value)), text).toBe(true);
}

describe.each([
  ["protocol", 34],
  ["graph-store-protocol", 13],
])("%s", (suite, count) => {
  const entries = entriesOf(suite);

  it(`has ${count} cases`, () => expect(entries).toHaveLength(count));

  it.each(entries)("passes $name", async ({ node }) => {
    await server.store.update("DROP ALL");
    for (const data of node.all("ut:graphData")) {
      await server.store.load(data.get("ut:graph").path, { graph: data.get("rdfs:label").value });
    }
    let filled = (text) => text;
    const requests = node.get("mf:action").list("ht:requests");
    expect(requests).not.toEqual([]);
    for (const request of requests) {
      const response = await send(request, filled);
      await check(response, request.get("ht:resp"));
      const placeholder = request.get("ht:resp").get("mf:expectedLocation")?.value;
      if (placeholder) filled = (text) => text.replaceAll(placeholder, response.headers.get("location"));
    }
  });
});

describe("service-description", () => {
  const SD = "http://www.w3.org/ns/sparql-service-description#";
  // From the vocabulary's definition: the class of each property's subject, and of its object where we describe that.
  const SCHEMA = {
    endpoint: ["Service"],
    feature: ["Service"],
    supportedLanguage: ["Service"],
    resultFormat: ["Service"],
    inputFormat: ["Service"],
    defaultEntailmentRegime: ["Service"],
    defaultDataset: ["Service", "Dataset"],
    defaultGraph: ["Dataset", "Graph"],
  };
  // The manifest gives these cases names only.
  const CHECKS = {
    "returns-rdf": (graph) => expect(graph.size).toBeGreaterThan(0),
    "has-endpoint-triple": (graph) =>
      expect(graph.countQuads(null, `${SD}endpoint`, `${server.url}/sparql`, null)).toBe(1),
    "conforms-to-schema": (graph) => {
      for (const { subject, predicate, object } of graph) {
        if (!predicate.value.startsWith(SD)) continue;
        for (const [at, type] of SCHEMA[predicate.value.slice(SD.length)].entries()) {
          expect(graph.countQuads([subject, object][at], RDF.type, SD + type, null)).toBe(1);
        }
      }
      expect(graph.countQuads(null, `${SD}defaultGraph`, null, null)).toBe(1);
    },
  };

  it.each(entriesOf("service-description"))("passes $name", async ({ node }) => {
    const response = await server.fetch("/sparql");
    expect(response.headers.get("content-type")).toMatch(MEDIA_TYPES.RDF);
    CHECKS[node.localName](new Graph(new Parser().parse(await response.text())));
  });
});
