import { closeSync, ftruncateSync, openSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { afterAll, afterEach, expect, test } from "vitest";
import { zip } from "../geotriples/file-makers.ts";
import { fileWith } from "../geotriples/transforming.ts";
import { serveOnLoopback } from "../query/loopback.ts";
import { removeTestStores, storeWith } from "../query/test-store.ts";

const MB = 2 ** 20;
const store = await storeWith(":a :p 1 .");
afterAll(removeTestStores);
afterEach(async () => expect((await store.info()).triples).toBe(1));

test("a gzip file that unpacks to a thousand times its size is refused before its end", async () => {
  const member = gzipSync(`#${" ".repeat(8 * MB - 2)}\n`, { level: 9 });
  const path = fileWith("blank.nt.gz", Buffer.concat(Array(2000).fill(member)));
  await expect(store.load(path)).rejects.toMatchObject({
    code: "limit",
    message: expect.stringContaining("blank.nt.gz unpacks"),
  });
});

test("a zip whose files say that they are gigabytes long is refused before it is unpacked", async () => {
  const archive = zip({ "places.csv": "name,lon,lat\nAthens,23.7,38\n" });
  const entry = archive.indexOf("PK\x01\x02", "latin1");
  archive.writeUInt16LE(8, entry + 10);
  archive.writeUInt32LE(3000 * MB, entry + 24);
  await expect(store.load(fileWith("places.zip", archive))).rejects.toThrow(
    /places\.zip unpacks to more than 500 times/,
  );
});

test("a line without an end is refused at the limit", async () => {
  const path = fileWith("endless.nt", `<urn:s> <urn:p> "${"x".repeat(10_000)}`);
  const file = openSync(path, "r+");
  ftruncateSync(file, 300 * MB);
  closeSync(file);
  await expect(store.load(path)).rejects.toThrow(/endless\.nt is longer than the 256 MB/);
});

test("a JSON-LD context is not fetched, not even from a host that LOAD may reach", async () => {
  const server = await serveOnLoopback((_, response) =>
    response.setHeader("content-type", "application/ld+json").end('{"@context": "/context", "@id": "urn:s", "p": 1}'),
  );
  const loading = store.update(`LOAD <${server.origin}/data>`, { allowedUrls: [server.origin] });
  await expect(loading.finally(server.close)).rejects.toThrow("remote contexts are not fetched");
  expect(server.paths).toEqual(["/data"]);
});
