import { describe, expect, it } from "vitest";
import { initGeometry, parseGeometry } from "../../geometry/index.ts";
import { METHODS } from "../../interlink/index.ts";
import { DynamicQueue } from "../../interlink/progressive/dynamic-queue.ts";
import { evaluate } from "../../interlink/progressive/evaluation.ts";
import { gridFor, surveyBoxes } from "../../interlink/progressive/tiles.ts";
import { vertexCount } from "../../interlink/progressive/vertex-count.ts";
import { rankingOf, WEIGHT_FUNCTIONS } from "../../interlink/progressive/weights.ts";
import { GEO } from "../../rdf/index.ts";
import { bruteForce, randomFeatures, turtleOf } from "./brute-force.ts";
import { box, feature, found, storeWith } from "./linking-store.ts";

const SIDES = { source: ":A", target: ":B" };

describe("weights", () => {
  // In tiles of 2 × 1, s spans columns 0 to 2 and rows 0 to 2, and t columns 1 to 4 and rows 1 to 4.
  // So S = 9, T = 16 and C = 4. The boxes have areas 8 and 15, of which they share 1.
  const grid = { width: 2, height: 1, tiles: 100 };
  const s = { xmin: 0, ymin: 0, xmax: 4, ymax: 2, vertices: 5 };
  const t = { xmin: 3, ymin: 1, xmax: 8, ymax: 4, vertices: 15 };

  it.each([
    ["cf", 4],
    ["js", 4 / 21],
    // Observed 4, 12, 5 and 79, against expected 1.44, 14.56, 7.56 and 76.44.
    ["chi2", 2.56 ** 2 * (1 / 1.44 + 1 / 14.56 + 1 / 7.56 + 1 / 76.44)],
    ["mbro", 1 / 22],
    ["isp", 1 / 20],
  ])("%s is as worked out by hand", (weight, expected) => {
    expect(WEIGHT_FUNCTIONS[weight](s, t, grid)).toBeCloseTo(expected, 12);
    expect(WEIGHT_FUNCTIONS[weight](t, s, grid)).toBeCloseTo(expected, 12);
  });

  it("are zero where they are undefined", () => {
    const point = { xmin: 1, ymin: 1, xmax: 1, ymax: 1, vertices: 1 };
    expect(WEIGHT_FUNCTIONS.mbro(point, point, grid)).toBe(0);
    expect(WEIGHT_FUNCTIONS.chi2(s, t, { ...grid, tiles: 16 })).toBe(0);
  });

  it("break ties when composite, and multiply when hybrid", () => {
    const ranks = (scheme) =>
      rankingOf({ weight: "cf", secondaryWeight: "isp", scheme }).map((weigh) => weigh(s, t, grid));
    expect(ranks("composite")).toEqual([4, 0.05]);
    expect(ranks("hybrid")).toEqual([0.2, 0]);
  });

  it("count tiles of the source's mean box, or for points of the target's", () => {
    const areas = [surveyBoxes([0, 0, 1, 1, 5, 3, 8, 6])];
    const points = [surveyBoxes([0, 0, 0, 0, 8, 6, 8, 6])];
    expect(gridFor(areas, points, "avg")).toEqual({ width: 2, height: 2, tiles: 5 * 4 });
    expect(gridFor(points, areas, "max")).toMatchObject({ width: 3, height: 3 });
    expect(gridFor(points, points, "avg")).toMatchObject({ width: 4, height: 3 });
  });

  it("count the vertices of any geometry", async () => {
    await initGeometry();
    const text =
      "GEOMETRYCOLLECTION Z(MULTIPOINT Z(1 1 1, 2 2 2), POLYGON Z((0 0 0, 1 0 0, 1 1 0, 0 0 0)), LINESTRING Z(0 0 0, 1 1 1))";
    const { wkb } = parseGeometry(text, GEO.wktLiteral);
    expect(vertexCount(new DataView(wkb.buffer), wkb.byteOffset)).toBe(8);
  });
});

it("moves up the pairs that share a geometry with a match", () => {
  const pairs = {
    sources: [1, 2, 1, 3, 4],
    targets: [1, 2, 3, 3, 4],
    main: [10, 8, 5, 4.5, 4.4],
    secondary: [0, 0, 0, 0, 0],
  };
  const queue = new DynamicQueue(pairs, false);
  const order = pairs.main.map(() => {
    const pair = queue.pop();
    queue.reward(pair);
    return pair;
  });
  expect(order).toEqual([0, 2, 3, 1, 4]);
});

it("scores an order against the optimum", () => {
  // Found so far: 1, 1, 2, 2 of the 3 that there are. At best it would be 1, 2, 3, 3.
  const { svg, ...scores } = evaluate(Uint8Array.of(2, 1, 2, 1), 3, 10, "top-k");
  expect(scores).toMatchObject({ recall: 2 / 3, precision: 0.5, progressiveRecall: 6 / 12 });
  expect(scores.optimum).toEqual({ recall: 1, precision: 0.75, progressiveRecall: 9 / 12 });
  expect(svg.match(/<polyline/g)).toHaveLength(6);
  expect(svg + evaluate(new Uint8Array(0), 0, 0, "random").svg).not.toMatch(/NaN|Infinity/);
});

describe("a budget", () => {
  const [a, b] = [randomFeatures(7, "A", 60), randomFeatures(8, "B", 70)];
  const all = bruteForce(a, b);

  it.each(METHODS.filter((method) => method !== "giant"))(
    "is exact for %s, however the store is partitioned",
    async (method) => {
      const [whole, parted] = [
        await storeWith(turtleOf(a, b)),
        await storeWith(turtleOf(b, a), { partitionBytes: 5000 }),
      ];
      const options = { ...SIDES, method, budget: 101, evaluate: true };
      const [first, second] = [await found(whole, options), await found(parted, { ...options, partitions: 7 })];
      expect(first.report.verifications).toBe(101);
      expect(second.text).toBe(first.text);
      expect(second.report.evaluation).toEqual(first.report.evaluation);
      expect(all).toEqual(expect.arrayContaining(first.links));
      const related = (links) => links.filter((link) => link.includes("sfIntersects")).length;
      expect(first.report.evaluation.recall).toBe(related(first.links) / related(all));
      expect((await found(parted, { ...SIDES, method })).links).toEqual(all);
      expect((await found(parted, { ...SIDES, method, timeLimit: "1h" })).links).toEqual(all);
    },
  );

  it("may be a share, nothing, or a time", async () => {
    const store = await storeWith(turtleOf(a, b));
    const { report } = await found(store, { ...SIDES, budget: "20%" });
    expect(report.verifications).toBe(Math.ceil(report.candidates / 5));
    expect((await found(store, { ...SIDES, budget: 0 })).links).toEqual([]);
    expect((await found(store, { ...SIDES, timeLimit: 0 })).text).toBe(
      (await found(store, { ...SIDES, budget: 64 })).text,
    );
  });

  it("goes to the heaviest pairs, or with top-k first to each geometry's best", async () => {
    const crowd = (type) =>
      Array.from({ length: 4 }, (_, at) => feature(`${type}${at}`, type, box(0, 0, 10 + at / 10))).join("");
    const store = await storeWith(
      crowd("A") + crowd("B") + feature("x", "A", box(50, 0, 10)) + feature("y", "B", box(59, 9, 10)),
    );
    const links = async (method, budget) =>
      (await found(store, { ...SIDES, method, budget, weight: "mbro", relations: ["intersects"] })).links;
    expect(await links("progressive", 4)).toEqual([0, 1, 2, 3].map((at) => `A${at} sfIntersects B${at}`));
    expect(await links("progressive", 16)).not.toContain("x sfIntersects y");
    const lopsided = await storeWith(
      crowd("A") +
        feature("B0", "B", box(0, 0, 10)) +
        feature("x", "A", box(50, 0, 10)) +
        feature("y", "B", box(59, 9, 10)) +
        Array.from({ length: 4 }, (_, at) => feature(`far${at}`, "B", `POINT(90 ${at})`)).join(""),
    );
    const { links: mutual } = await found(lopsided, {
      ...SIDES,
      method: "reciprocal-top-k",
      budget: 3,
      weight: "mbro",
      relations: ["intersects"],
    });
    expect(mutual).toEqual(["A0 sfIntersects B0", "A1 sfIntersects B0", "x sfIntersects y"]);
  });
});
