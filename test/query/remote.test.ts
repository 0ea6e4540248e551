import { afterAll, beforeEach, describe, expect, it } from "vitest";
import { serveOnLoopback } from "./loopback.ts";
import { linesOf, PREFIXES, removeTestStores, storeWith } from "./test-store.ts";

const XML = `<?xml version="1.0"?>
<sparql xmlns="http://www.w3.org/2005/sparql-results#"><head><variable name="s"/><variable name="o"/></head><results>
  <result>
    <binding name="s"> <uri>http://example.org/a</uri> </binding>
    <binding name="o"><literal xml:lang="EN"> a &amp; <![CDATA[<b>]]></literal></binding>
  </result>
  <result><binding name="o"><literal datatype="${PREFIXES.xsd}int">01</literal></binding></result>
  <result><binding name="s"><bnode>a</bnode></binding></result>
</results></sparql>`;

const queries: string[] = [];
const unlisted = await serveOnLoopback((_, response) => response.end(XML));
const listed = await serveOnLoopback((request, response, query) => {
  queries.push(query);
  const redirect = (location: string) => response.writeHead(307, { location }).end();
  const routes = {
    "/open/xml": () => response.writeHead(request.headers.accept.includes("+xml") ? 200 : 406).end(XML),
    "/open/data.ttl": () => response.setHeader("content-type", "text/turtle").end("<#it> <urn:p> 1 ."),
    "/open/broken.ttl": () => response.end("<urn:s> <urn:p> 1 . <urn:s> ."),
    "/open/page": () => response.end("<html><body>Welcome</body></html>"),
    "/open/moved": () => redirect("xml"),
    "/open/away": () => redirect(unlisted.origin),
    "/open/up": () => redirect("../closed"),
    "/open/circle": () => redirect("circle"),
    "/open/never": () => {},
  };
  return (routes[request.url] ?? (() => response.writeHead(404).end()))();
});

const store = await storeWith(":a :p 1 .");
const allowed = { allowedUrls: [`${listed.origin}/open`], prefixes: PREFIXES };
const service = (path: string, silent = "") =>
  `SELECT ?s ?o { ?s :p 1 SERVICE ${silent} <${listed.origin}${path}> { ?s :label ?o } } ORDER BY ?o`;
const load = (path: string) => `LOAD <${listed.origin}${path}>`;

beforeEach(() => {
  listed.paths.length = 0;
});
afterAll(() => Promise.all([removeTestStores(), listed.close(), unlisted.close()]));

describe.for([
  ["SERVICE", (path, options) => linesOf(store, service(path), options)],
  ["LOAD", (path, options) => store.update(load(path), options)],
])("%s", ([, fetching]) => {
  it("is off by default", async () => {
    await expect(fetching("/open/xml", {})).rejects.toMatchObject({ code: "forbidden" });
    expect(listed.paths).toEqual([]);
  });

  it.for(["/closed", "/opened", "/open/../closed", "/open/..%2Fclosed"])("does not fetch %s", async (path) => {
    await expect(fetching(path, allowed)).rejects.toMatchObject({ code: "forbidden" });
    expect(listed.paths).toEqual([]);
  });

  it.for(["/open/away", "/open/up"])("does not follow %s to what is not listed", async (path) => {
    await expect(fetching(path, allowed)).rejects.toMatchObject({ code: "forbidden" });
    expect([listed.paths, unlisted.paths]).toEqual([[path], []]);
  });

  it("names the cause of a failure", async () => {
    await expect(fetching("/open/missing", allowed)).rejects.toThrow("status 404");
    await expect(fetching("/open/circle", allowed)).rejects.toThrow("redirects too often");
  });

  it("stops waiting at the time limit", async () => {
    await expect(fetching("/open/never", { ...allowed, timeout: 200 })).rejects.toMatchObject({ code: "timeout" });
  });
});

describe("a service", () => {
  it.for(["/open/xml", "/open/moved"])("at %s may answer in XML alone", async (path) => {
    expect(await linesOf(store, service(path), allowed)).toEqual([':a "01"^^xsd:int', ':a " a & <b>"@en']);
  });

  it("gets its pattern as written, with the prefixes that it needs", async () => {
    await linesOf(store, service("/open/xml"), allowed);
    expect(queries.at(-1)).toBe("PREFIX : <http://example.org/>\nSELECT * WHERE { ?s :label ?o }");
  });

  it("that answers something else is an error, unless it is SILENT", async () => {
    await expect(linesOf(store, service("/open/page"), allowed)).rejects.toThrow("did not answer with SPARQL results");
    expect(await linesOf(store, service("/open/page", "SILENT"), allowed)).toEqual([":a -"]);
  });
});

describe("a document", () => {
  it("is loaded with its URL as the base", async () => {
    await store.update(`${load("/open/data.ttl")} INTO GRAPH :g`, allowed);
    const subjects = await linesOf(store, "SELECT ?s { GRAPH :g { ?s ?p ?o } }");
    expect(subjects).toEqual([`<${listed.origin}/open/data.ttl#it>`]);
  });

  it("that is broken adds nothing, even when loaded SILENT", async () => {
    await expect(store.update(load("/open/broken.ttl"), allowed)).rejects.toThrow("broken.ttl");
    const request = `LOAD SILENT <${listed.origin}/open/broken.ttl> ; INSERT DATA { :b :p 2 }`;
    expect(await store.update(request, allowed)).toEqual({ inserted: 1, deleted: 0 });
    expect(await store.ask("ASK { <urn:s> ?p ?o }")).toBe(false);
  });
});
