import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, describe, expect, it } from "vitest";
import { GEO, GEOF, UOM } from "../../rdf/index.ts";
import { FINELY_DIVIDED, linesOf, PREFIXES, removeTestStores, storeWith } from "./test-store.ts";

const RING = Array.from({ length: 20_000 }, (_, at) => `:n${at} :next :n${(at + 1) % 20_000} .`).join("\n");
const store = await storeWith(`${RING} :text :is "${"a".repeat(60)}!" .`);
const prefixes = PREFIXES;

afterAll(removeTestStores);

const PRODUCT = "?a :next ?b . ?c :next ?d . ?e :next ?f";

/** A line that crosses itself millions of times. */
const corners = Array.from({ length: 6000 }, (_, at) => `${(at * 7919) % 89} ${((at * 104_729) % 8009) / 100}`);
const TANGLE = `"LINESTRING(${corners})"^^<${GEO.wktLiteral}>`;

// None of these would end within many minutes.
describe.for([
  ["a huge cross product", `SELECT (COUNT(*) AS ?n) { ${PRODUCT} FILTER(?a != ?d || ?c != ?f) }`],
  ["a long path", "SELECT (COUNT(*) AS ?n) { ?a :next+ ?b }"],
  [
    "one huge geometry operation",
    `SELECT (<${GEOF.namespace}buffer>(${TANGLE}, 0.01, <${UOM.namespace}degree>) AS ?b) {}`,
  ],
  ["a pathological regular expression", 'SELECT * { :text :is ?text FILTER REGEX(?text, "^(a+)+\\\\1$") }'],
])("%s", ([, query]) => {
  afterEach(async () => {
    expect(await linesOf(store, "SELECT (STRLEN(SHA512(?x)) AS ?n) { :text :is ?x }")).toEqual(['"128"^^xsd:integer']);
  });

  it("stops at the time limit", async () => {
    await expect(store.select(query, { prefixes, timeout: 500 })).rejects.toMatchObject({ code: "timeout" });
  });

  it("stops when it is cancelled", async () => {
    const signal = AbortSignal.timeout(300);
    await expect(store.select(query, { prefixes, signal })).rejects.toMatchObject({ code: "cancelled" });
  });
});

describe("a stream of solutions", () => {
  it("throws when it is cancelled part of the way through", async () => {
    const controller = new AbortController();
    const result = await store.query(`SELECT * { ${PRODUCT} }`, { prefixes, signal: controller.signal });
    const read = async () => {
      for await (const _ of result) controller.abort();
    };
    await expect(read()).rejects.toMatchObject({ code: "cancelled" });
  });

  it("throws when files go missing part of the way through", async () => {
    const triples = Array.from({ length: 30 }, (_, at) => `:s :p${at} ${Array.from({ length: 60 }, (_, n) => n)} .`);
    const damaged = await storeWith(triples.join("\n"), { ...FINELY_DIVIDED, layout: "vertical", partitionBytes: 1e9 });
    const numbers = Array.from({ length: 1000 }, (_, at) => at).join(" ");
    const result = await damaged.query(`SELECT ?o ?n { ?s ?p ?o VALUES ?n { ${numbers} } }`);
    const segments = join(damaged.path, "segments");
    let batches = 0;
    const read = async () => {
      for await (const _ of result.serialize("json")) {
        if (batches++ > 0) continue;
        for (const segment of readdirSync(segments)) rmSync(join(segments, segment), { recursive: true });
      }
    };
    await expect(read()).rejects.toMatchObject({ code: "store" });
    expect(batches).toBeGreaterThan(0);
  });
});

describe("an update request", () => {
  const CHANGES = "DELETE WHERE { :n0 :next ?o } ; INSERT DATA { :n0 :next :elsewhere }";

  afterEach(async () => {
    expect(await linesOf(store, "SELECT ?o { :n0 :next ?o }")).toEqual([":n1"]);
  });

  it("changes nothing if a later operation fails", async () => {
    await expect(store.update(`${CHANGES} ; COPY :missing TO :g`, { prefixes })).rejects.toThrow("no graph");
  });

  it("changes nothing if it runs out of time", async () => {
    const request = `${CHANGES} ; INSERT { ?a :to ?f } WHERE { ${PRODUCT} FILTER(RAND() > 2) }`;
    await expect(store.update(request, { prefixes, timeout: 2000 })).rejects.toMatchObject({ code: "timeout" });
  });

  it("lets each operation see what the one before did", async () => {
    const request = `${CHANGES} ; DELETE { ?s :next ?o } INSERT { ?s :next :n1 } WHERE { ?s :next ?o, :elsewhere }`;
    expect(await store.update(request, { prefixes })).toEqual({ inserted: 2, deleted: 2 });
  });
});
