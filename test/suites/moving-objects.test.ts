import { readFileSync } from "node:fs";
import { join } from "node:path";
import geographiclib from "geographiclib-geodesic";
import { afterAll, beforeAll, expect, test } from "vitest";
import { WELL_KNOWN_PREFIXES } from "../../rdf/index.ts";
import { openTestStore, removeTestStores } from "../query/test-store.ts";
import { sharedPath } from "./shared-folder.ts";

const page = readFileSync(join(import.meta.dirname, "../../docs/moving-objects.md"), "utf8");
const [inRegion, encounters, tracks] = [...page.matchAll(/```sparql\n(.*?)```/gs)].map(([, query]) => query);

const file = sharedPath("data/tracks/boat-positions.csv");
const positions = readFileSync(file, "utf8")
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => {
    const [ship, day, month, year, hour, minute, x, y] = line.split(/[,/ :]/).map(Number);
    return { ship, time: Date.UTC(year, month - 1, day, hour, minute), x, y };
  })
  .sort((a, b) => a.time - b.time);

const store = await openTestStore();
const select = (query) => store.select(query, { prefixes: WELL_KNOWN_PREFIXES });

beforeAll(async () => {
  const report = await store.load(join(sharedPath("data/tracks"), "*.csv"));
  expect(report.addedGeometries).toBe(22_287 + 1533);
});
afterAll(removeTestStores);

test("the manual's query for a region and a period counts what the file holds", async () => {
  const expected = {};
  for (const { ship, time, x, y } of positions) {
    const isInside = x >= 32.5 && x <= 32.7 && y >= 29.9 && y <= 30.1 && new Date(time).getUTCDate() === 23;
    if (isInside) expected[ship] = (expected[ship] ?? 0) + 1;
  }
  const rows = await select(inRegion);
  expect(rows.length).toBeGreaterThan(10);
  expect(Object.fromEntries(rows.map((row) => [row.ship.value, Number(row.positions.value)]))).toEqual(expected);
});

test("the manual's encounters are those that trying every pair finds", async () => {
  const expected = new Set();
  for (const [at, a] of positions.entries()) {
    for (let next = at + 1; positions[next]?.time <= a.time + 600_000; next++) {
      const b = positions[next];
      if (a.ship === b.ship || Math.abs(a.y - b.y) > 0.005 || Math.abs(a.x - b.x) > 0.006) continue;
      const metres = geographiclib.Geodesic.WGS84.Inverse(a.y, a.x, b.y, b.x).s12;
      if (metres <= 500) expected.add([a.ship, b.ship].sort((x, y) => x - y).join());
    }
  }
  expect(expected.size).toBeGreaterThan(10);
  expect(new Set((await select(encounters)).map(({ ship, other }) => `${ship.value},${other.value}`))).toEqual(
    expected,
  );
});

test("the manual's tracks have a vertex for every position, from the first to the last", async () => {
  const rows = await select(tracks);
  expect(rows).toHaveLength(256);
  for (const { ship, track, duration } of rows) {
    const own = positions.filter((position) => position.ship === Number(ship.value));
    const vertices = track.value.replace(/^.*\(|\)$/g, "").split(",");
    expect(vertices).toHaveLength(own.length);
    expect(own.filter(({ time }) => time === own[0].time).map(({ x, y }) => `${x} ${y}`)).toContain(vertices[0]);
    expect(duration.value).toMatch(/^P/);
  }
});
