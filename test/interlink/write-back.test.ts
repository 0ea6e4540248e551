import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { box, EX, feature, found, PREFIXES, storedLinks, storeWith, wkt } from "./linking-store.ts";

const DATA = `
  ${feature("area", "Area", box(0, 0, 5))} ${feature("lake", "Lake", box(1, 1, 1))}
  ${["a", "b", "c"].map((name) => feature(name, "Port", "POINT(3 3)")).join("")} :c a :Naval .`;

const link = (store, target, options = {}) =>
  store.link({ source: `${EX}Area`, target: EX + target, relations: ["contains"], ...options });
const update = (store, text) => store.update(PREFIXES + text);
const records = (store) => readdirSync(join(store.path, "linksets"));

it("commits the links and their VoID description at once", async () => {
  const store = await storeWith(DATA);
  await link(store, "Port", { relations: ["contains", "touches"], graph: `${EX}links` });
  expect((await store.info()).version).toBe(2);
  expect(await storedLinks(store, `${EX}links`)).toEqual([
    "area sfContains a",
    "area sfContains b",
    "area sfContains c",
  ]);
  const described = await store.ask(`${PREFIXES} ASK { GRAPH :links {
    ?set a void:Linkset ; void:subjectsTarget/void:class :Area ; void:objectsTarget/void:class :Port ;
      void:linkPredicate geo:sfContains ; void:triples 3 ; pv:method "giant" ;
      void:propertyPartition [ void:property geo:sfContains ; void:triples 3 ], [ void:property geo:sfTouches ; void:triples 0 ] } }`);
  expect(described).toBe(true);
});

it.each([false, true])("replaces a run's links and leaves all else alone (compacted between: %s)", async (compacts) => {
  const store = await storeWith(DATA);
  for (const target of ["Port", "Lake", "Naval"]) await link(store, target);
  await update(
    store,
    `INSERT DATA { GRAPH <urn:periplus:links> { :area geo:sfTouches :a ; geo:sfContains :atlantis } } ;
    DELETE WHERE { :b ?p ?o } ; DELETE DATA { :c a :Port } ; INSERT DATA { ${feature("d", "Port", "POINT(4 4)")} }`,
  );
  if (compacts) await store.compact();
  const { written } = await link(store, "Port");
  expect(written).toMatchObject({ added: 1, removed: 1, lostRecord: false });
  const kept = ["a", "atlantis", "c", "d", "lake"].map((name) => `area sfContains ${name}`);
  expect(await storedLinks(store)).toEqual([...kept, "area sfTouches a"]);
  const counts = await store.select(
    `${PREFIXES} SELECT ?n { GRAPH ?g { ?set a void:Linkset ; void:triples ?n } } ORDER BY ?n`,
  );
  expect(counts.map(({ n }) => n.value)).toEqual(["1", "1", "2"]);
  expect(records(store)).toHaveLength(3);
});

it("writes and replaces links that fill many ranges, also of features that are met several times", async () => {
  const numbers = Array.from({ length: 12 }, (_, n) => n);
  const twin = (n) => `:p${n} geo:hasGeometry [ geo:asWKT ${wkt(`POINT(${n + 0.6} 0.5)`)} ] .`;
  const data = numbers.map(
    (n) => feature(`a${n}`, "Area", box(n, 0, 2)) + feature(`p${n}`, "Port", `POINT(${n + 0.5} 1)`) + twin(n),
  );
  const store = await storeWith(data.join("\n"), { partitionBytes: 150 });
  const linksUpTo = (last) =>
    numbers.flatMap((n) => [n, n + 1].filter((port) => port <= last).map((port) => `a${n} sfContains p${port}`)).sort();
  expect((await link(store, "Port")).counts).toEqual({ contains: 23 });
  expect(await storedLinks(store)).toEqual(linksUpTo(11));
  const recorded = readdirSync(join(store.path, "linksets", records(store)[0]));
  expect(recorded.filter((name) => name.endsWith("pairs.parquet")).length).toBeGreaterThan(3);

  await update(
    store,
    `DELETE DATA { ${numbers
      .slice(4)
      .map((n) => `:p${n} a :Port .`)
      .join(" ")} }`,
  );
  await store.compact();
  expect((await link(store, "Port")).written).toMatchObject({ added: 0, removed: 16 });
  expect(await storedLinks(store)).toEqual(linksUpTo(3));
  expect((await store.check()).problems).toEqual([]);
});

it("takes back the relations that a second run does not ask for, and restores deleted links", async () => {
  const store = await storeWith(DATA);
  await link(store, "Lake", { relations: undefined });
  await update(store, "DELETE WHERE { GRAPH ?g { ?a geo:sfContains ?b } }");
  expect((await link(store, "Lake")).written).toMatchObject({ added: 1, removed: 2 });
  expect(await storedLinks(store)).toEqual(["area sfContains lake"]);
  const { triples } = await store.info();
  expect((await link(store, "Lake")).written).toMatchObject({ added: 0, removed: 0 });
  expect((await store.info()).triples).toBe(triples);
});

it("does not take its own links for geometries, or for features of the graph that they are in", async () => {
  const store = await storeWith(`${feature("area", "Area", box(0, 0, 5))} :g { :spot geo:asWKT ${wkt("POINT(1 1)")} }`);
  const options = { source: `${EX}Area`, target: { graph: `${EX}g` }, graph: `${EX}g`, relations: ["contains"] };
  await store.link(options);
  expect((await store.link(options)).counts).toEqual({ contains: 1 });
  const query = `${PREFIXES} SELECT ?wkt { GRAPH :g { :area geo:sfContains ?spot . ?spot geo:asWKT ?wkt FILTER(<http://www.opengis.net/def/function/geosparql/sfWithin>(?wkt, ${wkt(box(0, 0, 2))})) } }`;
  expect(await store.select(query, { rewrite: false })).toHaveLength(1);
});

it("says so when the record of the earlier run is gone, and forgets those of dropped graphs", async () => {
  const store = await storeWith(DATA);
  await link(store, "Port");
  rmSync(join(store.path, "linksets"), { recursive: true });
  expect((await link(store, "Port")).written).toMatchObject({ added: 0, removed: 0, lostRecord: true });
  await update(store, "DROP GRAPH <urn:periplus:links>");
  await link(store, "Lake");
  expect(records(store)).toHaveLength(1);
});

it("changes nothing when it is cancelled, or writes elsewhere", async () => {
  const store = await storeWith(DATA);
  await link(store, "Port");
  const before = await storedLinks(store);
  const controller = new AbortController();
  const onProgress = ({ phase, fraction }) =>
    phase === "writing" && fraction > 0 && controller.abort(new Error("Enough"));
  await expect(link(store, "Port", { relations: ["covers"], onProgress, signal: controller.signal })).rejects.toThrow(
    "Enough",
  );
  await found(store, { source: ":Area", target: ":Port" });
  expect(await storedLinks(store)).toEqual(before);
  expect((await store.info()).version).toBe(2);
  expect((await link(store, "Port", { relations: ["covers"] })).written).toMatchObject({ added: 3, removed: 3 });
});
