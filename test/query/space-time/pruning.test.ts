import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { LAYOUTS } from "../../../storage/index.ts";
import { linesOf, openTestStore, removeTestStores } from "../test-store.ts";
import { dateTime, describe, locate, minute, position, prefixes, prologue, zone } from "./positions.ts";

afterAll(removeTestStores);

const range = (value) => fc.tuple(value, value).map((ends) => ends.toSorted((a, b) => a - b));
const window = fc.record({
  x: range(fc.integer({ min: 0, max: 20 })),
  y: range(fc.integer({ min: 40, max: 60 })),
  z: fc.option(range(fc.integer({ min: 0, max: 10 }).map((step) => step * 1000))),
  minutes: range(minute),
  zone,
});

/** A store that grew by loads and updates, and the positions that it ends up with. */
async function grownStore(seed, viaInstant, arrangement) {
  const positions = fc.sample(position, { seed, numRuns: 400 }).map((one, id) => ({ ...one, id }));
  const store = await openTestStore({ partitionBytes: 20_000, minTableRows: 1 });
  const text = (chosen, write) => chosen.map((one) => write(one, one.id, viaInstant)).join("\n");
  const whole = (chosen) => `${text(chosen, describe)}\n${text(chosen, locate)}`;
  const [first, second, late] = [positions.slice(0, 300), positions.slice(300, 380), positions.slice(380)];
  await store.load({ data: prologue + whole(first) + text(late, describe), format: "ttl" }, arrangement);
  await store.load({ data: prologue + whole(second), format: "ttl" });
  await store.update(`INSERT DATA { ${text(late, locate)} }`, { prefixes });
  await store.update(`DELETE DATA { ${text(positions.slice(0, 10), locate)} }`, { prefixes });
  return { store, positions: positions.slice(10) };
}

const cases = LAYOUTS.map((layout, at) => ({ layout, curve: at % 2 ? "z-order" : "hilbert", viaInstant: at === 2 }));

test.each(cases)("pruned answers equal unpruned ones and brute force: %o", async ({ viaInstant, ...arrangement }) => {
  const { store, positions } = await grownStore(7, viaInstant, arrangement);
  let found = 0;
  for (const { x, y, z, minutes, zone } of fc.sample(window, { seed: 11, numRuns: 10 })) {
    const [west, east, south, north] = [x[0], x[1] + 1, y[0], y[1] + 1];
    const query = `SELECT ?p ?speed {
      ?p a :Position ; :speed ?speed ; :vessel ?vessel ; ${viaInstant ? "time:hasTime/time:inXSDDateTime" : ":at"} ?t ;
        geo:hasGeometry/geo:asWKT ?w .
      FILTER(?t >= ${dateTime(minutes[0], zone)} && ?t <= ${dateTime(minutes[1], zone)})
      FILTER(geof:sfIntersects(?w,
        "POLYGON((${west} ${south},${east} ${south},${east} ${north},${west} ${north},${west} ${south}))"^^geo:wktLiteral))
      ${z ? `FILTER(geof:minZ(?w) >= ${z[0]} && geof:maxZ(?w) <= ${z[1]})` : ""} }`;
    const expected = positions
      .filter((one) => one.x >= west && one.x <= east && one.y >= south && one.y <= north)
      .filter((one) => !z || (one.z >= z[0] && one.z <= z[1]))
      .flatMap((one) => {
        const times = viaInstant ? one.times : [...new Map(one.times.map((time) => [time.join(), time])).values()];
        return times
          .filter(([at]) => at >= minutes[0] && at <= minutes[1])
          .map(() => `:p${one.id} "${one.speed}"^^xsd:integer`);
      });
    found += expected.length;
    for (const idRanges of [true, false]) {
      const lines = await linesOf(store, query, { prefixes, optimisations: { idRanges } });
      expect(lines.sort(), query).toEqual(expected.sort());
    }
  }
  expect(found).toBeGreaterThan(50);
});

function reading({ stages }) {
  const counts = stages.flatMap(({ notes }) => [...notes.join().matchAll(/(\d+) of (\d+) row groups/g)]);
  return counts.reduce((sum, [, read]) => sum + Number(read), 0);
}

test("a short period is read from few row groups of every table, and appending leaves old files alone", async () => {
  const store = await openTestStore({ partitionBytes: 45_000, minTableRows: 1 });
  const day = (first) =>
    fc
      .sample(position, { seed: first, numRuns: 500 })
      .map((one, at) => [{ ...one, times: [[first + at, "Z"]] }, first + at])
      .map(([one, id]) => `${describe(one, id, false)} ${locate(one, id)}`)
      .join("\n");
  const segments = [];
  for (const first of [0, 500, 1000, 1500, 2000]) {
    await store.load({ data: prologue + day(first), format: "ttl" });
    segments.push((await store.info()).segments);
  }
  expect(segments).toEqual([1, 2, 3, 4, 5]);
  await store.compact();
  const query = `SELECT * { ?p :at ?t ; :speed ?speed ; :vessel ?v FILTER(?t >= ${dateTime(100)} && ?t < ${dateTime(150)}) }`;
  expect(await linesOf(store, query, { prefixes })).toHaveLength(50);
  const [pruned, whole] = await Promise.all(
    [true, false].map((idRanges) => store.explain(query, { prefixes, optimisations: { idRanges } })),
  );
  expect(reading(pruned)).toBeGreaterThan(0);
  expect(reading(pruned)).toBeLessThan(reading(whole) / 4);
});

test("a star over a property table needs no join, and still sees updates", async () => {
  const store = await openTestStore({ layout: "property", minTableRows: 1 });
  const things = Array.from({ length: 20 }, (_, n) => `:s${n} :a ${n} ; :b "b${n}" ${n === 3 ? "" : `; :c :o${n}`} .`);
  await store.load({ data: prologue + things.join("\n"), format: "ttl" });
  const query = "SELECT ?s ?b { ?s :a ?a ; :b ?b ; :c ?c FILTER(?a < 5) }";
  const { stages } = await store.explain(query.replace("?s ?b", "?b"), { prefixes });
  expect(stages.map(({ sql }) => sql).join()).toMatch(/properties-/);
  expect(stages.map(({ sql }) => sql).join()).not.toMatch(/JOIN/);
  await store.update('DELETE DATA { :s0 :b "b0" }', { prefixes });
  expect((await linesOf(store, query)).sort()).toEqual([':s1 "b1"', ':s2 "b2"', ':s4 "b4"']);
  await store.update('INSERT DATA { :s3 :c :o3 . :s1 :b "again" }', { prefixes });
  expect((await linesOf(store, query)).sort()).toEqual([':s1 "again"', ':s1 "b1"', ':s2 "b2"', ':s3 "b3"', ':s4 "b4"']);
});

test.each([
  'ABS(?t - ?u) <= "PT20M"^^xsd:dayTimeDuration',
  '?u >= ?t - "PT20M"^^xsd:dayTimeDuration && ?u <= ?t + "PT1200S"^^xsd:duration',
  "ABS(<http://strdf.di.uoa.gr/extensions/ontology#diffDateTime>(?t, ?u)) <= 1200000",
])("a join within a distance and %s prunes on both", async (closeInTime) => {
  const { store, positions } = await grownStore(3, false, {});
  const query = `SELECT DISTINCT ?p ?q { ?p :at ?t ; geo:hasGeometry/geo:asWKT ?w . ?q :at ?u ; geo:hasGeometry/geo:asWKT ?x .
    FILTER(geof:distance(?w, ?x, uom:degree) <= 2 && ${closeInTime}) }`;
  const meet = (p, q) =>
    Math.hypot(p.x - q.x, p.y - q.y) <= 2 && p.times.some(([t]) => q.times.some(([u]) => Math.abs(t - u) <= 20));
  const expected = positions.flatMap((p) => positions.filter((q) => meet(p, q)).map((q) => `:p${p.id} :p${q.id}`));
  expect((await linesOf(store, query, { prefixes })).sort()).toEqual(expected.sort());
  expect((await store.explain(query, { prefixes })).text).toContain("a period at a time");
});

test("a track joins each vessel's positions in the order of their times, whatever their zones", async () => {
  const store = await openTestStore();
  const fix = (vessel, wkt, time) => `[] :vessel :${vessel} ; :where "${wkt}"^^geo:wktLiteral ; :at ${time} .`;
  const fixes = [
    fix("a", "POINT(3 3)", dateTime(30, "-11:00")),
    fix("a", "POINT(1 1)", dateTime(10, "+05:30")),
    fix("a", "POINT(2 1)", dateTime(20)),
    fix("b", "POINT(5 5)", dateTime(0)),
    fix("c", "POINT(5 5)", '"noon"'),
    ...[7, 9, 8].map((x) => fix("d", `POINT(${x} 0)`, dateTime(0))),
  ];
  await store.load({ data: prologue + fixes.join("\n"), format: "ttl" });
  const query =
    "SELECT ?v (STR(periplus:track(?w, ?t)) AS ?track) { ?p :vessel ?v ; :where ?w ; :at ?t } GROUP BY ?v ORDER BY ?v";
  expect(await linesOf(store, query, { prefixes })).toEqual([
    ':a "LINESTRING(1 1,2 1,3 3)"',
    ':b "POINT(5 5)"',
    ":c -",
    ':d "LINESTRING(7 0,8 0,9 0)"',
  ]);
});
