// Text that is put together from cached blocks must equal what SQL alone writes.
import fc from "fast-check";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { BlockCache } from "../../../query/execution/text-rows/block-cache.ts";
import { LAYOUTS } from "../../../storage/index.ts";
import { openTestStore, removeTestStores } from "../test-store.ts";
import { dateTime, describe, locate, position, prefixes, prologue } from "./positions.ts";

afterAll(removeTestStores);
afterEach(() => vi.restoreAllMocks());

const WINDOW = `geof:sfIntersects(?w, "POLYGON((2 42,15 42,15 55,2 55,2 42))"^^geo:wktLiteral)`;
const where = (rest) => `{ ?p geo:hasGeometry ?g . ?g geo:asWKT ?w . ${rest} FILTER(${WINDOW}) }`;

const FOLLOWED = [
  `SELECT ?p ?speed ${where("?p a :Position ; :speed ?speed")}`,
  `SELECT ?t ?p ${where(`?p :at ?t FILTER(?t > ${dateTime(100, "+05:30")} && ${dateTime(400)} >= ?t)`)}`,
  `SELECT ?p ?name ?v ${where("?p :vessel ?v ; :speed ?s . ?v :name ?name FILTER(?s = 7.0)")}`,
  `SELECT ?g ?w ${where("?p :speed ?s FILTER(?s <= 1.2e1) FILTER(geof:maxZ(?w) < 6000)")}`,
  `SELECT ?p ?v ${where("?p :vessel ?v ; :owner ?v")}`,
  `SELECT ?p ?depth ${where("?p :depth ?depth FILTER(?depth >= -0.0e0)")}`,
  `SELECT ?p ?q { ?p geo:hasGeometry/geo:asWKT ?w . ?q geo:hasGeometry/geo:asWKT ?x FILTER(geof:sfEquals(?w, ?x)) }`,
];
const LEFT_TO_SQL = [
  `SELECT ?p ?mixed ${where("?p :mixed ?mixed")}`,
  `SELECT ?p ${where("?p :mixed ?mixed FILTER(?mixed > 3)")}`,
  `SELECT ?p ?unbound ${where("?p :speed ?s")}`,
  `SELECT ?p ${where("?p :speed ?s ; :depth ?s")}`,
  `SELECT ?p ${where("?p :speed ?s FILTER(?s = 7.0000000000000000001)")}`,
];

function extras(id) {
  const depth = ["1", "-2.5", '"NaN"^^xsd:double', "0e0"][id % 4];
  const mixed = ["5", '"five"', ":five", '"2.5"^^xsd:float'][id % 4];
  return `:p${id} :owner :v${id % 3}, :v${id % 5} ; :depth ${depth} ; :mixed ${mixed} .`;
}

async function textOf(store, query, format, options = {}) {
  let text = "";
  for await (const bytes of (await store.query(query, { prefixes, ...options })).serialize(format)) {
    text += Buffer.from(bytes);
  }
  return text
    .split(/,?\r?\n/)
    .sort()
    .join("\n");
}

test.each(LAYOUTS)("on the %s layout, before and after updates", async (layout) => {
  const store = await openTestStore({ layout, partitionBytes: 30_000, minTableRows: 1 });
  const positions = fc.sample(position, { seed: 5, numRuns: 300 });
  const names = Array.from({ length: 7 }, (_, n) => `:v${n} :name "a \\"${n}\\", <b>"@en, "é${n}" .`);
  const data = positions.map((one, id) => `${describe(one, id, false)} ${locate(one, id)} ${extras(id)}`);
  await store.load({ data: prologue + [...data, ...names].join("\n"), format: "ttl" });
  const reads = vi.spyOn(BlockCache.prototype, "get");
  const formats = ["csv", "json", "xml", "tsv"];
  const compareAll = async (turn) => {
    for (const [at, query] of [...FOLLOWED, ...LEFT_TO_SQL].entries()) {
      const format = formats[(at + turn) % formats.length];
      const plain = await textOf(store, query, format, { optimisations: { idRanges: false } });
      // Blocks are read once a second query wants them.
      await textOf(store, query, format);
      reads.mockClear();
      expect(await textOf(store, query, format), query).toBe(plain);
      const followsPatterns = reads.mock.calls.some(([lookUp]) => !lookUp.isTotal);
      expect(followsPatterns, query).toBe(FOLLOWED.includes(query));
    }
  };
  await compareAll(0);
  await store.update(
    `DELETE { ?p :speed ?s } INSERT { ?p :speed 7, 8 } WHERE { ?p :speed ?s FILTER(?s > 25) } ;
     INSERT DATA { _:twin a :Position ; :speed 7 ; :vessel :v1 ; geo:hasGeometry :g1, :g2, :g3, :g4, :g5 } ;
     DELETE WHERE { ?p :vessel :v2 }`,
    { prefixes },
  );
  await compareAll(0);
});

test("a key with very many rows is followed in pieces, up to a limit", async () => {
  const store = await openTestStore();
  const tags = Array.from({ length: 9000 }, (_, n) => n).join(", ");
  const places = [1, 2].map((id) => `${locate({ x: 5, y: 50, z: 0 }, id)} :p${id} :tag ${tags} .`);
  await store.load({ data: prologue + places.join("\n"), format: "ttl" });
  const query = `SELECT ?p ?tag ${where("?p :tag ?tag")}`;
  const plain = await textOf(store, query, "csv");
  expect(plain.trim().split("\n")).toHaveLength(18_001);
  expect(await textOf(store, query, "csv")).toBe(plain);
  expect((await textOf(store, `${query} LIMIT 5000`, "csv")).trim().split("\n")).toHaveLength(5001);
});

test("a plan that is used again serves only its own text, options and snapshot", async () => {
  const store = await openTestStore();
  const place = (id, speed) => `${locate({ x: 5, y: 50, z: 0 }, id)} :p${id} :speed ${speed} .`;
  await store.load({ data: `${prologue} ${place(1, 5)} GRAPH :other { ${place(2, 6)} }`, format: "trig" });
  const query = `SELECT ?speed ${where("?p :speed ?speed")}`;
  const thrice = async (options) => {
    const answers = [];
    for (let run = 0; run < 3; run++) answers.push(await textOf(store, query, "csv", options));
    return [...new Set(answers)].map((text) => text.match(/\d+/g)?.join());
  };
  expect(await thrice()).toEqual(["5"]);
  expect(await thrice({ unionDefaultGraph: true })).toEqual(["5,6"]);
  expect(await thrice({ prefixes: { ...prefixes, "": "urn:elsewhere:" } })).toEqual([undefined]);
  await store.update(`DELETE DATA { :p1 :speed 5 } ; INSERT DATA { :p1 :speed 9 }`, { prefixes });
  expect(await thrice()).toEqual(["9"]);
});

test("solutions without variables stay well-formed when they are asked for again", async () => {
  const store = await openTestStore();
  const chains = Array.from({ length: 600 }, (_, n) => `:s${n} :p :m${n} . :m${n} :q :o${n} .`);
  await store.load({ data: prologue + chains.join("\n"), format: "ttl" });
  for (let run = 0; run < 3; run++) {
    let text = "";
    for await (const bytes of (await store.query("SELECT * { [] :p [ :q [] ] }", { prefixes })).serialize("json")) {
      text += Buffer.from(bytes);
    }
    expect(JSON.parse(text).results.bindings).toHaveLength(600);
  }
});

test("a query that is asked once reads no block, however its patterns are planned", async () => {
  const store = await openTestStore();
  const places = Array.from({ length: 3000 }, (_, id) => `${locate({ x: 5, y: 50, z: 0 }, id)} :p${id} :speed 1 .`);
  await store.load({ data: prologue + places.join("\n"), format: "ttl" });
  const reads = vi.spyOn(BlockCache.prototype, "get");
  const query = `SELECT ?p ${where("?p :speed ?speed FILTER(?speed > 0)")}`;
  const first = await textOf(store, query, "csv");
  expect(reads).not.toHaveBeenCalled();
  expect(await textOf(store, query, "csv")).toBe(first);
  expect(reads).toHaveBeenCalled();
});
