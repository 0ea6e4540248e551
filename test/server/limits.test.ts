import { once } from "node:events";
import { rmSync } from "node:fs";
import { request } from "node:http";
import { afterEach, expect, it } from "vitest";
import { AS_WRITER, type TestServer, testServer } from "./test-server.ts";

const NUMBERS = Array.from({ length: 300 }, (_, n) => `<urn:n${n}> <urn:is> ${n} .`).join("\n");
const product = (factors) => Array.from({ length: factors }, (_, at) => `?s${at} <urn:is> ?n${at} .`).join(" ");
const LARGE = `SELECT * { ${product(2)} }`;
const ENDLESS_ROWS = `SELECT * { ${product(5)} }`;
const ENDLESS_WORK = `SELECT (SUM(?n0 * ?n1 + ?n2 * ?n3 + ?n4) AS ?sum) { ${product(5)} }`;

let server: TestServer;
afterEach(() => server.close());

const gauge = async (name) =>
  new RegExp(`^periplus_${name} (\\d+)`, "m").exec(await (await server.fetch("/metrics")).text())[1];
const reaches = (name, value) => expect.poll(() => gauge(name), { timeout: 30_000 }).toBe(String(value));

it("streams and compresses a large result", async () => {
  server = await testServer({}, NUMBERS);
  const response = await server.query(LARGE);
  expect(response.headers.get("content-encoding")).toBe("gzip");
  expect((await response.json()).results.bindings).toHaveLength(90_000);
  expect((await server.query(ENDLESS_ROWS, {}, { method: "HEAD" })).status).toBe(200);
  await reaches("queries_running", 0);
});

it("lets a request shorten the timeout but not lengthen it", async () => {
  server = await testServer({ timeout: 400 }, NUMBERS);
  for (const [timeout, applied] of [
    ["0.1", "0.1"],
    ["3600", "0.4"],
  ]) {
    const response = await server.query(ENDLESS_WORK, { timeout });
    expect([response.status, await response.text()]).toEqual([504, `Timed out after ${applied} s\n`]);
  }
});

it.each(["gzip", "identity"])("breaks a %s response that fails after it has begun", async (encoding) => {
  const values = Array.from({ length: 9000 }, (_, n) => `<urn:s> <urn:text> "text ${n}" .`).join("\n");
  server = await testServer({}, `${values} <urn:s> <urn:text> "z\\b" .`);
  const init = { headers: { "accept-encoding": encoding } };
  const answer = server.query("SELECT ?t { ?s <urn:text> ?t } ORDER BY ?t", { format: "xml" }, init);
  await expect(answer.then((response) => response.text())).rejects.toThrow();
  expect(server.log).toContainEqual(expect.objectContaining({ msg: "response broken off" }));
});

it("frees the place of a client that stops reading", async () => {
  server = await testServer({}, NUMBERS);
  const ask = (seconds) =>
    server.query(ENDLESS_ROWS, { timeout: seconds }, { headers: { "accept-encoding": "identity" } });
  let response = await ask(3);
  // On a busy machine the time may be up before the first row.
  if (response.status === 504) response = await ask(15);
  await reaches("queries_running", 0);
  await expect(response.text()).rejects.toThrow();
});

it("queues queries, refuses those beyond the queue, and stops one whose client has gone", async () => {
  server = await testServer({ maxQueries: 1, maxQueue: 1 }, NUMBERS);
  const client = new AbortController();
  server.query(ENDLESS_WORK, {}, { signal: client.signal }).catch(() => {});
  await reaches("queries_running", 1);
  const queued = server.query("ASK {}");
  await reaches("queries_waiting", 1);
  const refused = await server.query("ASK {}");
  expect([refused.status, refused.headers.get("retry-after")]).toEqual([503, "2"]);
  client.abort();
  expect((await queued).status).toBe(200);
  await reaches("queries_running", 0);
});

it("refuses bodies beyond the limits, with or without a length, and lives on", async () => {
  server = await testServer({ maxRequestSize: 1000, maxUploadSize: 2000 }, "");
  const headers = { ...AS_WRITER, "content-type": "text/turtle" };
  const upload = (body) => server.fetch("/store?default", { method: "PUT", body, duplex: "half", headers });
  const responses = [
    await server.post("/sparql", { query: `ASK {}${" ".repeat(1000)}` }),
    await upload(NUMBERS),
    await upload(new Blob([NUMBERS.repeat(100)]).stream()),
    await upload(NUMBERS.split("\n", 60).join("\n")),
  ];
  expect(responses.map(({ status }) => status)).toEqual([413, 413, 413, 204]);
  expect((await server.store.info()).triples).toBe(60);
});

it("lets a response finish when it shuts down", async () => {
  server = await testServer({}, NUMBERS);
  const response = await server.query(LARGE, {}, { headers: { "accept-encoding": "identity" } });
  const [body] = await Promise.all([response.json(), server.stopListening()]);
  expect(body.results.bindings).toHaveLength(90_000);
  await expect(server.fetch("/health")).rejects.toThrow();
});

it("lets others write while an upload stalls", async () => {
  server = await testServer();
  const upload = request(`${server.url}/store?graph=urn:slow`, { method: "PUT", headers: AS_WRITER });
  upload.write("<urn:a> <urn:b> <urn:c> .\n");
  await server.fetch("/health");
  expect((await server.post("/sparql", { update: "INSERT DATA { <urn:x> <urn:y> 1 }" }, AS_WRITER)).status).toBe(204);
  upload.end();
  const [response] = await once(upload, "response");
  expect(response.resume().statusCode).toBe(201);
});

it("still has metrics when the store has gone", async () => {
  server = await testServer();
  rmSync(server.store.path, { recursive: true });
  expect([await gauge("queries_running"), (await server.fetch("/health")).status]).toEqual(["0", 503]);
});
